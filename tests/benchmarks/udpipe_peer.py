"""UDPipe 1 as a process: `udpipe_peer.py train MODEL TRAIN` or `udpipe_peer.py parse MODEL INPUT`.

The model is for timing alone. It has the default shape and sees every sentence, because its speed
depends on how many words, tags and relations it knows. But it is trained for one iteration.
"""

import sys
from pathlib import Path

from ufal import udpipe


def train(model, conllu):
    reader, sentences = udpipe.InputFormat.newConlluInputFormat(), []
    reader.setText(conllu)
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.append(sentence)
    data = udpipe.Sentences(sentences), udpipe.Sentences()
    options = "none", "iterations=1", "iterations=1"  # for the tokenizer, tagger and parser
    model.write_bytes(_checked(udpipe.Trainer.train, "morphodita_parsito", *data, *options))


def parse(model, conllu):
    loaded, default = udpipe.Model.load(str(model)), udpipe.Pipeline.DEFAULT
    pipeline = udpipe.Pipeline(loaded, "conllu", default, default, "conllu")
    sys.stdout.buffer.write(_checked(pipeline.process, conllu).encode())


def _checked(function, *arguments):
    error = udpipe.ProcessingError()
    result = function(*arguments, error)
    if error.occurred():
        sys.exit(error.message)
    return result


if __name__ == "__main__":
    action, model_path, conllu_path = sys.argv[1:]
    text = Path(conllu_path).read_text(encoding="utf-8")
    {"train": train, "parse": parse}[action](Path(model_path), text)
