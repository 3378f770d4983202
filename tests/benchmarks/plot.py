"""The picture of speed against accuracy."""

# Not run here: F1 on dev40, and rate over BLLIP's default, from one earlier run on an AMD EPYC.
REPORTED = {"Berkeley": (84.81, 21 / 5.0), "Stanford PCFG": (81.61, 11 / 5.0)}


def plot_speed_against_f1(measured, path):
    """`measured` maps each parser's name to its result, and includes "BLLIP"."""
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    points = {name: (one.f1, one.rate / measured["BLLIP"].rate) for name, one in measured.items()}
    peers = {name: point for name, point in points.items() if name.startswith("BLLIP")}
    own = {name: point for name, point in points.items() if name not in peers}
    for label, group, style in (
        ("hdstore", own, {"color": "#1f62b0"}),
        ("peers, in the same run", peers, {"color": "#555555"}),
        ("peers, from an earlier run", REPORTED, {"color": "none", "edgecolors": "#555555"}),
    ):
        scores, speeds = zip(*group.values(), strict=True)
        axes.scatter(speeds, scores, label=label, zorder=2, **style)
        for name, (f1, speed) in group.items():
            axes.annotate(name, (speed, f1), xytext=(0, 7), textcoords="offset points", ha="center")
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.minorticks_off()
    axes.set_xlabel("Sentences a second on one core, over BLLIP's default")
    axes.set_ylabel("F1 on CRAFT dev, up to 40 words")
    axes.margins(0.14)
    axes.grid(color="#e5e5e5")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", frameon=False)
    # Text stays text, and the same figures give the same file.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "hdstore"}):
        figure.savefig(path, metadata={"Date": None})
