"""UDPipe 1 as a process: `udpipe_peer.py train MODEL TRAIN` or `udpipe_peer.py parse MODEL INPUT`.

The model is for timing alone. It has the default shape, but is trained for one iteration, and its
parser on the first few hundred sentences only. That parser has fewer embeddings and relations than
a fully trained one, so it is no slower. The tagger sees every sentence, because its speed depends
on how many words it knows.
"""

import sys
from pathlib import Path

from ufal import udpipe

PARSER_SENTENCES = 300


def train(model, conllu):
    reader, sentences = udpipe.InputFormat.newConlluInputFormat(), []
    reader.setText(conllu)
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.append(sentence)
    tagger = model.with_suffix(".tagger")
    tagger.write_bytes(_trained(sentences, "iterations=1", "none"))
    few = sentences[:PARSER_SENTENCES]
    model.write_bytes(_trained(few, f"from_model=file:{tagger}", "iterations=1"))


def parse(model, conllu):
    loaded, default = udpipe.Model.load(str(model)), udpipe.Pipeline.DEFAULT
    pipeline = udpipe.Pipeline(loaded, "conllu", default, default, "conllu")
    sys.stdout.buffer.write(_checked(pipeline.process, conllu).encode())


def _trained(sentences, tagger, parser):
    data = udpipe.Sentences(sentences), udpipe.Sentences()
    return _checked(udpipe.Trainer.train, "morphodita_parsito", *data, "none", tagger, parser)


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
