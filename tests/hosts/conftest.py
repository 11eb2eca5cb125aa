import pytest

from tests.hosts.libreoffice import LibreOffice, why_unavailable
from tests.hosts.required import host_missing


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """LibreOffice, with no workbook open yet."""
    if reason := why_unavailable():
        host_missing(reason)
    office = LibreOffice(tmp_path_factory.mktemp("libreoffice"))
    yield office
    office.stop()
