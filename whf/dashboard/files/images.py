"""Save a chart as an image. Only the browser can draw one."""

import secrets
from typing import Literal

import streamlit as st

from whf.dashboard import browser, charts
from whf.dashboard.files.printing import PIXELS_PER_CM, SIZES, Size, for_print

Format = Literal["svg", "png"]

IMAGES: tuple[Format, ...] = ("svg", "png")
DOTS_PER_INCH = 300
FIELDS = (("Width, cm", 4.0, 60.0), ("Height, cm", 3.0, 60.0), ("Text, pt", 5.0, 40.0))


def choose_size() -> Size:
    """A usual size, whose numbers can then be changed."""
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom"):
        name = st.selectbox("Images for", SIZES, key="image-use", persist_state="session")
        return Size(
            *(
                st.number_input(
                    label,
                    least,
                    most,
                    float(usual),
                    step=0.5,
                    format="%g",
                    key=f"image {label[0]} {name}",
                    width=76,
                    persist_state="session",
                )
                for (label, least, most), usual in zip(FIELDS, SIZES[name], strict=True)
            )
        )


def save_image(key: str, filename: str, kind: Format, size: Size) -> None:
    """Have the browser download the chart that is on the page under `key`."""
    order = {
        "id": secrets.token_hex(4),
        "chart": key,
        "figure": for_print(charts.on_page()[key].figure).to_json(),
        "filename": filename,
        "format": kind,
        "dotsPerInch": DOTS_PER_INCH,
        "width": round(size.width * PIXELS_PER_CM / size.magnification),
        "height": round(size.height * PIXELS_PER_CM / size.magnification),
        "scale": size.magnification * (DOTS_PER_INCH / 96 if kind == "png" else 1),
    }
    browser.mount("image", "image-script", order)
