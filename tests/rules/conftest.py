import pytest


@pytest.fixture
def rules(tmp_path):
    """Write a rule file, with its first line, and return its path."""

    def write(text, name="rules.toml"):
        (path := tmp_path / name).write_text(f"format = 1\n{text}", "utf-8")
        return str(path)

    return write
