import re
import tomllib

import pytest


@pytest.fixture
def pasted():
    """Gives the first setting that a message spells out, as a user would paste it."""

    def setting_in(message):
        line = re.search(r"(?:[Ss]et|with|one:) (\w+ = .*?)(?: or \w+ = .*?)? under \[", message)
        return tomllib.loads(line[1])

    return setting_in
