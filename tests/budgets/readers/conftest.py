from textwrap import dedent

import pytest

from budgets.readers import ReadOptions, read_traces


@pytest.fixture
def read():
    def from_text(kind, text, **options):
        content = dedent(text).lstrip("\n").encode() if isinstance(text, str) else text
        return read_traces(kind, content, options=ReadOptions.from_dict(options))

    return from_text
