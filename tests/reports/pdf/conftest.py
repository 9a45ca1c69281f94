import io

import pytest
from pypdf import PdfReader


@pytest.fixture
def fonts_of():
    """The names of a PDF's embedded fonts, without the tag of their subset."""

    def names(pdf):
        pages = PdfReader(io.BytesIO(pdf)).pages
        fonts = (font for page in pages for font in page["/Resources"]["/Font"].values())
        return {font.get_object()["/BaseFont"].partition("+")[2] for font in fonts}

    return names
