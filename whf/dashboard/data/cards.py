"""The page's headline figures as HTML: the model's beside the record's, with a band for each."""

from collections.abc import Sequence
from html import escape

from whf.analysis import Approximation
from whf.dashboard.data.compute import sureness
from whf.dashboard.data.compute.reliability import SERVICES, Found, Measure, percent, service
from whf.dashboard.data.compute.sureness import Interval
from whf.text import words


def reliabilities(
    listed: Sequence[Measure],
    found: Found,
    intervals: Sequence[Interval] = (),
    another: str = "",
) -> str:
    """The model's values and their intervals are left open until they have been found."""
    cards = []
    for k, measure in enumerate(listed):
        model = _so_far(found.get(measure.kind))
        sure = _ROOM
        if k < len(intervals):
            failing = 1 - min(intervals[k][0], measure.replayed, 0.999)
            axis = max(1 - words.rounded_up(1.05 * failing), 0), 1.0
            ticks = f"{words.number(100 * axis[0])}%", "100%"
            said = f"{another} could give {sureness.share_words(intervals[k])}."
            sure = _band(
                intervals[k], found[measure.kind].value, measure.replayed, axis, ticks, said
            )
        cards.append(
            f"<div><span>{measure.title}</span><br><strong>{escape(model)}</strong> model "
            f"<strong>{escape(percent(measure.replayed))}</strong> record"
            f"<p>{measure.meaning}</p>{sure}</div>"
        )
    return f'<div class="whf-headlines">{"".join(cards)}</div>{_services(listed, found)}'


def _services(listed: Sequence[Measure], found: Found) -> str:
    """Full supply, restricted supply and running dry, if there are restrictions."""
    rows = ""
    for measure in listed:
        if not measure.service:
            continue
        shares = zip(service(measure, found) or [None] * 3, measure.service, strict=True)
        cells = "".join(
            f"<td><span><b>{_so_far(model)}</b> model</span> "
            f"<span><b>{percent(past)}</b> record</span></td>"
            for model, past in shares
        )
        rows += f'<tr><th scope="row">{measure.whole}</th>{cells}</tr>'
    names = "".join(f'<th scope="col">{name}</th>' for name in SERVICES)
    return rows and f'<table class="whf-services"><tr><td></td>{names}</tr>{rows}</table>'


def _so_far(model: Approximation | None) -> str:
    return "…" if model is None else percent(model.value, model.error)


def capacity(
    title: str,
    needed: float,
    replayed: float,
    unit: str,
    ends: Interval | None = None,
    another: str = "",
) -> str:
    sure = ""
    if ends:
        said = f"{another} could need {sureness.capacity_words(ends, unit)}."
        most = words.rounded_up(1.05 * max(ends[1], replayed))
        sure = _band(ends, needed, replayed, (0, most), ("0", words.number(most)), said)
    return (
        f'<div class="whf-headlines"><div><span>{escape(title)}</span><br>'
        f"<strong>{escape(words.amount(needed, unit))}</strong> by the model"
        f"<p>{escape(replay_needs(replayed, unit))}</p>{sure}</div></div>"
    )


def replay_needs(capacity: float, unit: str) -> str:
    return f"The record's replay needs {words.amount(words.rounded_up(capacity, 3), unit)}."


_ROOM = '<div class="whf-sure"></div>'  # so that the page does not move when a band arrives


def _band(
    ends: Interval, model: float, record: float, axis: Interval, ticks: tuple[str, str], said: str
) -> str:
    def at(value: float) -> float:
        return 100 * (value - axis[0]) / (axis[1] - axis[0])

    low, high = map(at, ends)
    return (
        f'<div class="whf-sure"><small>{ticks[0]}</small>'
        f'<div class="whf-band" role="img" aria-label="{escape(said)}">'
        f'<i class="whf-range" style="left:{low:.1f}%;width:{high - low:.1f}%"></i>'
        f'<i class="whf-record" style="left:{at(record):.1f}%" title="The record"></i>'
        f'<i class="whf-model" style="left:{at(model):.1f}%" title="The model"></i>'
        f"</div><small>{ticks[1]}</small><p>{escape(said)}</p></div>"
    )
