"""The command line. Each command wraps one public function."""

import atexit
import gc
import io
import json
import sys
import time
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import layoutgen
from layoutgen.commands.watch import at_each_save
from layoutgen.progress import Progress

app = typer.Typer(
    help="From coupled antennas, a filter's spec or a coupling matrix to fabrication files.",
    epilog="Exit status: 0 goals and rules met; 1 a goal missed or a rule broken; 2 bad input, nothing written.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
CLEAR = "\x1b[2J\x1b[H"  # a terminal's screen
WATCHING = "Waiting for the next sweep. Press Ctrl-C to stop."
Out = Annotated[Path, typer.Option("--out", "-o", help="The folder to write.")]
BandOption = Annotated[str | None, typer.Option(help='A band, such as "2400-2483.5 MHz".')]
Ports = Annotated[str | None, typer.Option(help="Which of the file's ports to take, in order, like 3,1.")]
ProcessOption = Annotated[str | None, typer.Option(help="A built-in process or a process file.")]
Layers = Annotated[str | None, typer.Option(help="Which layer is which, where the files do not say.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Scheduler = Annotated[str | None, typer.Option(help="The address of a Dask scheduler whose workers do the work.")]
Draft = Annotated[bool, typer.Option("--draft", help="The circuit model only: quick, but do not order it.")]
Mesh = Annotated[
    Literal["normal", "fine"] | None,
    typer.Option(help="The mesh of the final solve.", show_default="fine for microstrip, else normal"),
]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"layoutgen {layoutgen.__version__}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Options that come before any command."""


@app.command()
def build(
    specs: Annotated[list[Path], typer.Argument(help="A spec, as `new` writes it. Several get a folder each.")],
    out: Out = Path("out"),
    draft: Draft = False,
    mesh: Mesh = None,
    centre: Annotated[bool, typer.Option("--centre", "--center", hidden=True)] = False,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Design a network, tune it in full wave, and write its files."""
    with _progress(quiet) as progress:
        how: dict[str, Any] = {"draft": draft, "mesh": mesh, "centre": centre, "scheduler": scheduler}
        if len(specs) == 1:
            built = [layoutgen.build(specs[0], out, progress=progress, **how)]
        else:
            built = layoutgen.build_many(specs, out, progress=progress, **how)
    _show_builds(built, out)


@app.command()
def revise(
    folder: Annotated[Path, typer.Argument(help="The build that the part was made from.")],
    measured: Annotated[
        list[Path], typer.Argument(help="Its Touchstone files. List the ports of one that has only some: a.s2p:1,3.")
    ],
    out: Out,
    with_antennas: Annotated[
        bool, typer.Option("--with-antennas", help="Files that name ports had the antennas attached.")
    ] = False,
    revision: Annotated[str | None, typer.Option(help="The revision to mark.", show_default="the next")] = None,
    draft: Draft = False,
    mesh: Mesh = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Fit what differs in a made part, say how to mend it, and design its next revision."""
    with _progress(quiet) as progress:
        how: dict[str, Any] = {"draft": draft, "mesh": mesh, "scheduler": scheduler, "progress": progress}
        built = layoutgen.revise(folder, measured, out, with_antennas=with_antennas, revision=revision, **how)
    _show_builds([built], out)


@app.command()
def coupon(
    short: Annotated[Path, typer.Argument(help="The shorter line's two-port Touchstone file.")],
    long: Annotated[Path, typer.Argument(help="The longer line's.")],
    out: Annotated[Path, typer.Option("--out", "-o", help="The process file to write.")],
    process: Annotated[str, typer.Option(help="The process that they were ordered in.")],
    band: Annotated[str, typer.Option(help='The band that you design for, such as "2400-2483.5 MHz".')],
    width: Annotated[str, typer.Option(help='Their width, such as "1.5 mm".')],
    difference: Annotated[str, typer.Option(help='The difference of their lengths, such as "60 mm".')],
    masked: Annotated[bool, typer.Option("--masked", help="Solder mask covers them.")] = False,
    draft: Annotated[bool, typer.Option("--draft", help="Closed form only, with no mask and no finish.")] = False,
    as_json: Json = False,
) -> None:
    """Fit a process file to the measurements of two lines of different length."""
    lines: dict[str, Any] = {"width": width, "difference": difference, "masked": masked}
    _show(
        layoutgen.coupon(short, long, out, process=process, band=band, draft=draft, **lines), as_json, f"Process: {out}"
    )


@app.command("set")
def set_dimensions(
    folder: Annotated[Path, typer.Argument(help="A build's folder.")],
    values: Annotated[
        list[str], typer.Argument(help="NAME=VALUE, like gap_1_2=0.42; or a change, like gap_1_2=+0.14.")
    ],
    out: Annotated[Path, typer.Option("--out", "-o", help="The folder to write.")],
    revision: Annotated[str | None, typer.Option(help="The revision to mark on the changed part.")] = None,
    draft: Draft = False,
    mesh: Mesh = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Change a build's dimensions by hand, then solve and check it with no tuning."""
    if not all("=" in each for each in values):
        raise layoutgen.InputError("set: give each dimension as NAME=VALUE, like gap_1_2=0.42")
    pairs = dict(each.split("=", 1) for each in values)
    with _progress(quiet) as progress:
        how: dict[str, Any] = {"draft": draft, "mesh": mesh, "scheduler": scheduler, "progress": progress}
        built = layoutgen.set_dimensions(folder, pairs, out, revision=revision, **how)
    _show_builds([built], out)


@app.command(context_settings={"ignore_unknown_options": True})
def sweep(
    spec: Annotated[Path, typer.Argument(help="A spec.")],
    key: Annotated[str, typer.Argument(help="One of its keys, like order or goals.isolation.")],
    values: Annotated[list[str], typer.Argument(help='Its values, like "18 dB" "22 dB".')],
    out: Out = Path("out"),
    draft: Draft = False,
    mesh: Mesh = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Build a spec once for each value of a key, and compare the results."""
    from layoutgen.commands.variants import value_of

    with _progress(quiet) as progress:
        how: dict[str, Any] = {"draft": draft, "mesh": mesh, "scheduler": scheduler, "progress": progress}
        built = layoutgen.sweep(spec, key, [value_of(each) for each in values], out, **how)
    _show_builds(built, out)


@app.command()
def panel(
    folders: Annotated[list[Path], typer.Argument(help="Builds' folders, all on one process.")],
    out: Out = Path("panel"),
    bracket: Annotated[
        int | None, typer.Option(help="Design this many variants of each, over the laminate's spread.")
    ] = None,
    carriers: Annotated[
        bool, typer.Option("--carriers", help="Of LTCC builds, take the boards and not the chips.")
    ] = False,
    coupon: Annotated[bool, typer.Option("--coupon", help="Add two test lines for measuring the laminate.")] = False,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Put several builds, or variants of one, into one order."""
    with _progress(quiet) as progress:
        made = layoutgen.panel(
            folders, out, bracket=bracket, carriers=carriers, coupon=coupon, scheduler=scheduler, progress=progress
        )
    notes = made.report["files"].get("fabrication_notes", "chip/fabrication-notes.txt")
    print(f"{made.summary}\nNotes: {made.folder / notes}")
    raise typer.Exit(0 if made.ok else 1)


@app.command("yield")
def estimate_yield(
    folder: Annotated[Path, typer.Argument(help="A build's folder.")],
    draws: Annotated[int, typer.Option(help="The number of Monte Carlo draws.")] = 10_000,
    seed: Annotated[int, typer.Option(help="The seed of the random draws.")] = 0,
    distribution: Annotated[
        Literal["normal", "uniform"], typer.Option(help="For each error. A normal one's limit is 3 sigma.")
    ] = "normal",
    scheduler: Scheduler = None,
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:
    """Estimate how many parts will meet the goals, and which tolerances matter most."""
    with _progress(quiet) as progress:
        found = layoutgen.estimate_yield(
            folder, draws=draws, seed=seed, distribution=distribution, scheduler=scheduler, progress=progress
        )
    _show(found, as_json, f"Report: {folder / 'yield.html'}")


@app.command()
def verify(
    folder: Annotated[Path, typer.Argument(help="A microstrip build's folder.")],
    cell: Annotated[
        float | None, typer.Option(help="The grid at the copper's edges, in mm.", show_default="0.15, or as needed")
    ] = None,
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:
    """Solve a build's Gerber files with openEMS, and add the comparison to its report."""
    with _progress(quiet) as progress:
        found = layoutgen.verify(folder, cell=cell, progress=progress)
    _show(found, as_json, f"Report: {folder / 'report.html'}", ok=found.ok)


@app.command()
def compare(
    first: Annotated[Path, typer.Argument(help="A build's folder, or a Touchstone file.")],
    others: Annotated[list[Path], typer.Argument(help="More of either.")],
    plot: Annotated[
        Path | None, typer.Option(help="Draw the builds over each other to this PNG, SVG or PDF file.")
    ] = None,
    band: BandOption = None,
    first_pattern: Annotated[list[Path] | None, typer.Option(help="The first's far field; one per port.")] = None,
    second_pattern: Annotated[list[Path] | None, typer.Option(help="The same for the second.")] = None,
    radiation_efficiency: Annotated[str | None, typer.Option(help='For both files, such as "80 %".')] = None,
    scattering: Annotated[str | None, typer.Option(help="uniform, ring, sector or clustered.")] = None,
    direction: Annotated[str | None, typer.Option(help='The azimuth of a sector or clusters, like "90 deg".')] = None,
    spread: Annotated[str | None, typer.Option(help='Their angular spread, like "30 deg".')] = None,
    xpr: Annotated[str | None, typer.Option(help='The cross-polarisation ratio, like "6 dB".')] = None,
    as_json: Json = False,
) -> None:
    """Compare builds and their measurements, or the link figures of two Touchstone files."""
    link = {"scattering": scattering, "direction": direction, "spread": spread, "xpr": xpr}
    found = layoutgen.compare(
        first,
        *others,
        plot=plot,
        band=band,
        first_patterns=first_pattern or (),
        second_patterns=second_pattern or (),
        link=link | {"radiation_efficiency": radiation_efficiency},
    )
    _show(found, as_json)


@app.command()
def synth(
    spec: Annotated[Path, typer.Argument(help="A spec.")], out: Out = Path("synth"), as_json: Json = False
) -> None:
    """Print and plot a spec's coupling matrix and its response, with no layout."""
    found = layoutgen.synth(spec, out)
    _show(found, as_json, f"Plot: {out / 'response.png'}", ok=found.ok)


@app.command()
def extract(
    file: Annotated[Path, typer.Argument(help="A filter's Touchstone file, measured or simulated.")],
    band: BandOption = None,
    order: Annotated[int | None, typer.Option(help="The number of resonators.")] = None,
    zeros: Annotated[int | None, typer.Option(help="The most transmission zeros that the matrix may have.")] = None,
    against: Annotated[Path | None, typer.Option(help="The build folder that the part was made from.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the data and the fit to this PNG, SVG or PDF file.")] = None,
    ports: Ports = None,
    pair: Annotated[
        str | None, typer.Option(help='The gap of two resonators measured alone, such as "0.4 mm": gives a table row.')
    ] = None,
    topology: Annotated[
        str | None,
        typer.Option(help="A form such as triplet, or the cross couplings, like 1-3,4-6.", show_default="folded"),
    ] = None,
    watch: Annotated[bool, typer.Option("--watch", help="Do it again each time that the file is saved.")] = False,
    as_json: Json = False,
) -> None:
    """Find the coupling matrix and unloaded Q of a response, and what to change in a build."""
    how: dict[str, Any] = {"band": band, "order": order, "zeros": zeros, "against": against, "topology": topology}
    read = partial(layoutgen.extract, file, plot=plot, ports=_ports(ports), pair=pair, **how)
    if watch:
        for each in at_each_save(file, read):
            print(CLEAR * (sys.stdout.isatty() and not as_json), end="")
            if isinstance(each, layoutgen.InputError):
                print(each, file=sys.stderr, flush=True)
            else:
                print(json.dumps(each.as_json()) if as_json else f"{each.as_text()}\n{WATCHING}", flush=True)
    found = read()
    _show(found, as_json, ok=found.ok)


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(help="A Touchstone, CITI, MDIF or CSV file.")],
    band: BandOption = None,
    plot: Annotated[Path | None, typer.Option(help="Draw match and coupling to this PNG, SVG or PDF file.")] = None,
    ports: Ports = None,
    technologies: Annotated[bool, typer.Option(help="With a band, draft a network in each technology.")] = True,
    as_json: Json = False,
) -> None:
    """Show what a Touchstone file holds, and what each technology could make of its antennas."""
    found = layoutgen.inspect(file, band=band, plot=plot, ports=_ports(ports), technologies=technologies)
    _show(found, as_json)


@app.command()
def join(
    forward: Annotated[Path, typer.Argument(help="A one-path analyser's S11 and S21.")],
    reverse: Annotated[Path, typer.Argument(help="The same, with the part's ports swapped.")],
    out: Annotated[Path, typer.Option("--out", "-o", help="The Touchstone file to write, such as pair.s2p.")],
) -> None:
    """Join the two directions of a one-path analyser into one two-port file."""
    print(f"Wrote {layoutgen.join(forward, reverse, out)}")


@app.command()
def drc(
    path: Annotated[Path, typer.Argument(help="A build folder, a GDS file, or Gerbers as a folder, zip or file.")],
    process: ProcessOption = None,
    layers: Layers = None,
    as_json: Json = False,
) -> None:
    """Check fabrication files against a process's design rules."""
    checked = layoutgen.check_rules(path, process, layers=layers)
    _show(checked, as_json, ok=checked.clean)


@app.command()
def solve(
    path: Annotated[Path, typer.Argument(help="A build folder, a KiCad board, or Gerbers as a folder, zip or file.")],
    out: Annotated[Path, typer.Option("--out", "-o", help="The Touchstone file to write, such as board.s2p.")],
    process: ProcessOption = None,
    band: BandOption = None,
    port: Annotated[list[str] | None, typer.Option(help="X,Y in millimetres at a line's end; one per port.")] = None,
    area: Annotated[
        str | None, typer.Option(help="Solve this KiCad rule area alone; each --port is then a net.")
    ] = None,
    mesh: Annotated[
        Literal["draft", "normal", "fine"] | None,
        typer.Option(help="The mesh.", show_default="a build's own, or else normal"),
    ] = None,
    layers: Layers = None,
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:
    """Solve a microstrip board in full wave: its S-parameters, their plot, and a picture of its currents."""
    with _progress(quiet) as progress:
        found = layoutgen.solve(
            path,
            out,
            process=process,
            band=band,
            ports=port or (),
            area=area,
            mesh=mesh,
            layers=layers,
            progress=progress,
        )
    _show(found, as_json)


@app.command()
def tables(
    process: Annotated[str, typer.Argument(help="A built-in process or a process file.")],
    out: Out = Path("tables"),
    recompute: Annotated[
        bool, typer.Option("--recompute", help="Solve them even if they ship with layoutgen.")
    ] = False,
    band: Annotated[str | None, typer.Option(help="Write only a filter's curves for this pass band, as CSV.")] = None,
    resonator: Annotated[str | None, typer.Option(help="With --band, the family of printed resonators.")] = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Compute, cache and plot a process's coupling tables."""
    with _progress(quiet) as progress:
        path = layoutgen.tables(
            process, out, recompute=recompute, band=band, resonator=resonator, scheduler=scheduler, progress=progress
        )
    print(f"Wrote the tables and their plots in {path.parent}")


@app.command()
def new(
    antennas: Annotated[Path, typer.Argument(help="The antennas' Touchstone file.")],
    out: Annotated[Path | None, typer.Option("--out", "-o", help="The spec to write, or its folder.")] = None,
    band: Annotated[list[str] | None, typer.Option(help='A band, such as "2400-2483.5 MHz"; repeat for two.')] = None,
    process: Annotated[str | None, typer.Option(help="A built-in process or a process file.")] = None,
    technology: Annotated[
        Literal["best", "microstrip", "lumped", "ltcc"],
        typer.Option(help="Best drafts each, unless --process decides."),
    ] = "best",
    dummy: Annotated[list[int] | None, typer.Option(help="A port that is a dummy; repeat for each.")] = None,
    pitch: Annotated[str | None, typer.Option(help='How far apart two antennas stand, such as "24.5 mm".')] = None,
    feed: Annotated[
        list[str] | None,
        typer.Option(
            help='The feed: "500 ps", "500 ps, 0.3 dB" or a two-port file; one for all antennas, or one each.'
        ),
    ] = None,
    ports: Ports = None,
) -> None:
    """Write a commented starter spec for an antenna file."""
    from layoutgen.commands.new import GUESSED_DUMMIES, QUESTION

    path = layoutgen.new(
        antennas,
        out,
        band=band,
        process=process,
        technology=technology,
        dummies=dummy or (),
        pitch=pitch,
        feed=feed,
        ports=_ports(ports),
    )
    text = path.read_text(encoding="utf-8")
    print(f"Wrote {path}, for {tomllib.loads(text)['technology']} technology; check its band and goals, then build it.")
    if GUESSED_DUMMIES in text:
        print(
            f"Warning: ports {', '.join(map(str, tomllib.loads(text)['dummies']))} were made dummies, with no radio, "
            "since a decoupling network serves 3 radios in microstrip and 8 in chip parts. "
            "Name yours with --dummy, or pick radios with --ports."
        )
    if QUESTION in text:
        print(
            f"{QUESTION} Set antenna_pitch (--pitch) for a pair on the board's edge, "
            "or antenna_feed (--feed) for cables or lines."
        )


def _show_builds(built: "list[layoutgen.Build]", out: Path) -> None:
    print("\n\n".join(f"{each.summary}\nReport: {each.folder / 'report.html'}" for each in built))
    if len(built) > 1:
        compared = layoutgen.compare(*built, plot=out / "comparison.png")
        print(f"\n{compared.as_text()}\nPlot: {out / 'comparison.png'}")
    raise typer.Exit(0 if all(each.ok for each in built) else 1)


def _show(result: Any, as_json: bool, *footer: str, ok: bool = True) -> None:
    print(json.dumps(result.as_json(), indent=1) if as_json else "\n".join([result.as_text(), *footer]))
    raise typer.Exit(0 if ok else 1)


def _ports(text: str | None) -> list[int]:
    words = (text or "").strip("[] ").replace(",", " ").split()
    if not all(word.isdecimal() and len(word) < 5 for word in words):
        raise layoutgen.InputError("--ports: give the ports' numbers in the order that you want them, like 3,1")
    return list(map(int, words))


@contextmanager
def _progress(quiet: bool) -> Iterator[Progress]:
    """Print one line per step on standard error, above a spinner if that is a terminal."""
    from rich.console import Console

    console = Console(stderr=True, quiet=quiet, markup=False, highlight=False, emoji=False, soft_wrap=True)
    start = time.monotonic()
    with console.status("Working"):
        yield lambda message: console.print(f"{time.monotonic() - start:4.0f} s  {message}")


def main() -> None:
    # Nearly all objects are the libraries' own, and searching them for garbage would take a fifth of a short command.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        try:
            app(prog_name="layoutgen")
        finally:
            print(end="", flush=True)
    except layoutgen.LayoutgenError as error:
        fault = str(error)
    except MemoryError:
        fault = "there is not enough memory; free some, give a smaller file, or use a coarser --mesh"
    except OSError as error:
        fault = f"{error.filename or 'the output'}: {error.strerror or error}"
        # Python would try the lost output again as it exits, and change the status.
        sys.stdout = io.StringIO()
    else:
        return
    print(fault, file=sys.stderr)
    sys.exit(2)
