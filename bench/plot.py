"""The warm apply's time against its measured error, as an SVG picture with logarithmic axes."""

from math import log10

from tables import Figures, group

LEFT, RIGHT, TOP, BOTTOM = 70, 520, 20, 330
LOOSEST, TIGHTEST = -2, -10  # powers of ten
FASTEST, SLOWEST = 0, 5
COLOURS = {"poisson/": "#1b7837", "peer/": "#762a83"}


def x_of(power: float) -> float:
    return round(LEFT + (RIGHT - LEFT) * (power - LOOSEST) / (TIGHTEST - LOOSEST), 1)


def y_of(power: float) -> float:
    return round(BOTTOM - (BOTTOM - TOP) * (power - FASTEST) / (SLOWEST - FASTEST), 1)


def label(x: float, y: float, text: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" {more}>{text}</text>'


def plot(figures: Figures) -> str:
    parts = ['<rect width="680" height="380" fill="white"/>']
    for power in range(TIGHTEST, LOOSEST + 1):
        parts += [f'<path d="M{x_of(power)} {TOP}V{BOTTOM}" stroke="#ddd"/>', label(x_of(power), BOTTOM + 18, f"1e{power}")]
    for power in range(FASTEST, SLOWEST + 1):
        parts += [f'<path d="M{LEFT} {y_of(power)}H{RIGHT}" stroke="#ddd"/>']
        parts += [label(LEFT - 6, y_of(power) + 4, str(10**power), "end")]
    parts += [label((LEFT + RIGHT) / 2, BOTTOM + 40, "Measured relative L2 error")]
    parts += [label(-(TOP + BOTTOM) / 2, 15, "Warm apply on one thread, ms", more='transform="rotate(-90)"')]

    names: list[tuple[float, str, str]] = []
    for prefix, colour in COLOURS.items():
        for problem, dashes in (("three", "none"), ("ring", "6 4")):
            rows = group(figures, f"{prefix}{problem}/").values()
            if not rows:
                continue
            points = [(x_of(log10(it["error"])), y_of(log10(it["apply_ms"]))) for it in rows]
            line = " ".join(f"{x},{y}" for x, y in points)
            parts += [f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-dasharray="{dashes}"/>']
            parts += [f'<circle cx="{x}" cy="{y}" r="3.5" fill="{colour}"/>' for x, y in points]
            name = f"{'Greenleaf' if prefix == 'poisson/' else 'MADNESS'}, {problem}"
            names.append((points[-1][1] + 4, name, colour))
    lowest = -20.0
    for y, name, colour in sorted(names):
        lowest = max(y, lowest + 15)
        parts += [label(RIGHT + 8, lowest, name, "start", f'fill="{colour}"')]
    body = "\n".join(parts)
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 680 380" font-family="sans-serif" font-size="13">\n{body}\n</svg>\n'
