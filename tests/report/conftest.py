import shutil

import pytest

import floorwise as fw


@pytest.fixture(scope="session")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="the page is tested through playwright")
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if executable is None:
        pytest.skip("the page is tested in Chromium, which is not installed")
    with api.sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=executable)
        yield chromium
        chromium.close()


@pytest.fixture
def opened(browser, tmp_path):
    """Open a subject's report. The test fails if the page complains or asks for anything but itself."""

    path, trouble = tmp_path / "report.html", []
    # Without the page's own policy, so that this tests the page and not that last defence.
    page = browser.new_page(viewport={"width": 1200, "height": 900}, offline=True, bypass_csp=True)
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))

    def open_report(subject):
        fw.write(subject, path)
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert trouble == []
