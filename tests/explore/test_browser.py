"""The page in a real Chromium, against the command line."""

import http.client
import json
import shlex
import time
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect

from browsing import PATIENCE, chromium, interrupt, opened, served, settled
from wpcn.curves.file import MAX_BYTES
from wpcn.examples import SENSOR

from support import rows_of, wpcn

pytestmark = pytest.mark.slow
expect.set_options(timeout=PATIENCE)

CURVE = SENSOR.with_name("sensor-harvester.csv")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """It opens on a user's file, and at Ctrl-C it ends in one line and leaves no process."""
    path = tmp_path_factory.mktemp("link") / "my <i>link.yaml"
    path.write_text("link:\n  battery: 1 uJ\n")
    with served("--link", path) as (process, address):
        yield psutil.Process(process.pid), address
        children = psutil.Process(process.pid).children(recursive=True)
        assert (interrupt(process).strip(), process.returncode) == ("Stopped.", 0)
        until(lambda: not running(children))


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(server, browser):
    """Every test also checks that the page has no fault, and asks nothing of the outside."""
    page, asked, faults = browser.new_page(), [], []
    page.set_default_timeout(PATIENCE)
    page.on("request", lambda request: asked.append(request.url))
    page.on("websocket", lambda socket: asked.append(socket.url))
    page.on("pageerror", faults.append)
    # The browser reports here a request that the page's own policy kept it from making.
    page.on("console", lambda line: faults.extend([line.text] * (line.type == "error")))
    yield opened(page, server[1])
    assert page.locator(".shiny-output-error").count() == 0
    page.close()
    hosts = {urlsplit(url).netloc for url in asked if not url.startswith("data:")}
    assert (hosts, faults) == ({urlsplit(server[1]).netloc}, [])


def running(processes):
    found = []
    for each in processes:
        try:
            found += [each] * (each.status() != psutil.STATUS_ZOMBIE)
        except psutil.NoSuchProcess:
            continue
    return found


def until(condition):
    end = time.monotonic() + PATIENCE / 1000
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.1)


def download(page, name, folder):
    with page.expect_download() as started:
        page.locator(f"#download_{name}[href*=session]").click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def upload(page, name, data):
    page.set_input_files("[type=file]", {"name": name, "mimeType": "text/csv", "buffer": data})


def printed(words, folder):
    done = wpcn(*words, "--json", cwd=folder)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_a_change_gives_the_commands_numbers_and_a_bad_one_its_message(page, tmp_path):
    expect(page.locator("[aria-current=page]")).to_have_text("my <i>link.yaml")
    expect(page.locator("#value-error")).to_contain_text("0.0092832")
    page.get_by_role("link", name="Example sensor").click()
    expect(page.locator("#n_note")).to_contain_text("Derived: 256")
    page.fill("#distance", "1000 cm")
    page.fill("#deadline", "10 s")
    expect(page.locator("#times")).to_contain_text("older than 10 s for 29.9 % of the time")
    settled(page)
    answer = printed(shlex.split(page.inner_text("#command"))[1:], tmp_path)
    assert answer["link"]["distance"] == 10
    for name in ("error", "sustained_share"):
        expect(page.locator(f"#value-{name}")).to_have_text(f"{answer[name]:.6g}")

    page.fill("#distance", "<b>3 kg")
    message = wpcn("point", "distance=<b>3 kg", cwd=tmp_path).stderr.removeprefix("error: ")
    expect(page.locator("#distance_note")).to_have_text(message)
    expect(page.locator("#answer_status")).to_contain_text("Out of date")
    expect(page.locator("#value-error")).to_have_text(f"{answer['error']:.6g}")
    page.fill("#distance", "6 m")
    expect(page.locator("#value-error")).to_contain_text("4.02")
    expect(page.locator("#distance_note")).to_be_empty()
    settled(page)


def test_an_uploaded_curve_is_read_and_the_downloads_give_the_same_numbers(page, tmp_path):
    upload(page, "large.csv", b"0" * 3 * MAX_BYTES)
    expect(page.locator("#upload_note")).to_contain_text("larger than the limit")
    upload(page, name := "it's (a) curve.csv", b"0.01,5\n0.1,30\n1,50\n10,45\n")
    advice = 'harvester_columns="1=input mW, 2=efficiency %"'
    expect(page.locator("#harvester_note")).to_contain_text(advice)
    page.fill("#harvester_columns", advice)  # the message has unfolded it
    expect(page.locator("#link_budget")).to_contain_text(f"{name}: 4 rows")
    settled(page)
    link, _ = download(page, "link", tmp_path), download(page, "curve", tmp_path)
    error = printed(["point", "--link", link.name], tmp_path)["error"]
    expect(page.locator("#value-error")).to_have_text(f"{error:.6g}")

    page.get_by_role("tab", name="Sweep").click()
    rows = rows_of(download(page, "table", tmp_path))
    assert {row["protocol"] for row in rows} == {"htt", "fb-ftt", "fb-ftut"}
    expect(page.locator("#curves")).to_contain_text("fixed is left out")
    assert download(page, "png", tmp_path).read_bytes().startswith(b"\x89PNG")


def test_the_page_cannot_name_a_file(page):
    send = "([name, value]) => Shiny.setInputValue(name, value)"
    page.evaluate(send, ["upload", [{"name": "a.csv", "datapath": str(CURVE)}]])
    expect(page.locator("#upload_note")).to_contain_text("choose the file again")
    page.evaluate(send, ["harvester", str(CURVE)])
    expect(page.locator("#harvester_note")).to_contain_text("harvester has the unknown value")


def test_a_newer_request_ends_long_work_and_sizing_answers(page, server):
    page.fill("#m", "100")
    expect(page.locator("#command")).to_contain_text("m=100")
    settled(page)
    page.get_by_role("tab", name="Sweep").click()
    page.locator("#download_table").wait_for()
    page.select_option("#sweep_parameter", "correlation")  # 200 simulated taps take minutes
    expect(page.locator("#sweep_status")).to_contain_text("of 16")
    page.get_by_role("tab", name="Size").click()
    before = running(server[0].children(recursive=True))
    page.fill("#m", "")
    page.fill("#battery", "")
    expect(page.locator("#answer")).to_contain_text("loses 1 in 273")
    until(lambda: running(before) != before)

    page.select_option("#size_parameter", "charger_power")
    page.fill("#size_error", "1e-6")
    page.click("#size")
    expect(page.locator("#value-charger_power")).to_contain_text("3.12")
    page.fill("#distance", "5")
    expect(page.locator("#size_status")).to_have_text("Out of date")
    page.get_by_role("tab", name="Sweep").click()
    page.select_option("#sweep_parameter", "k")
    expect(page.locator("#curves img")).to_have_attribute("alt", "The error along k")


def test_it_listens_on_the_loopback_and_refuses_a_foreign_host_or_origin(server):
    process, own = server[0], urlsplit(server[1]).netloc
    assert {each.laddr.ip for each in process.net_connections()} == {"127.0.0.1"}

    def status(path, **headers):
        connection = http.client.HTTPConnection(own)
        connection.request("GET", path, headers=headers)
        with connection.getresponse() as response:
            connection.close()
            return response.status

    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    upgrade["Sec-WebSocket-Key"] = "A" * 22 + "=="
    for path, headers, accepted in (("/", {}, 200), ("/websocket/", upgrade, 101)):
        assert status(path, **headers, Origin=f"http://{own}") == accepted
        assert status(path, **headers, Origin="http://other.test") == 403
        assert status(path, **headers, Origin="http://other.test", Host="other.test") == 400
