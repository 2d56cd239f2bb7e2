"""Drives the web page in Chromium, from disk, as a user would."""
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))

from harness import *
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

PAGE = ROOT / "build-web/oledsim.html"


def start_chromium():
    options = webdriver.ChromeOptions()
    for flag in "--headless=new", "--no-sandbox", "--disable-dev-shm-usage", "--disable-background-networking":
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


class PageCase(Case):
    @classmethod
    def setUpClass(cls):
        cls.browser = start_chromium()
        cls.addClassCleanup(cls.browser.quit)

    def setUp(self):
        super().setUp()
        self.cdp("Browser.setDownloadBehavior", behavior="allow", downloadPath=str(Path("saved").resolve()))
        self.resize(1366, 700)
        self.visit()

    def tearDown(self):
        self.assertEqual([line["message"] for line in self.browser.get_log("browser") if line["level"] == "SEVERE"], [])

    def cdp(self, command, **parameters):
        return self.browser.execute_cdp_cmd(command, parameters)

    def js(self, code, *arguments):
        return self.browser.execute_script(code, *arguments)

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        return self.js("return [...document.querySelectorAll(arguments[0])].map(it => it.textContent)", selector)

    def resize(self, width, height, density=1):
        self.cdp("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=density, mobile=width < 700)

    def visit(self, fragment=""):
        self.browser.get("about:blank")
        self.browser.get(PAGE.as_uri() + fragment)
        self.wait_for(lambda: self.js("return document.body.dataset.ready"), "the page to start")

    def answer(self):
        """Waits until the latest input has been read and drawn. Gives `passed`, `failed` or `refused`."""
        state = self.wait_for(lambda: self.js("return !engine.busySince && document.body.dataset.state.match(/ed$/)?.input"), "a verdict")
        self.wait_for(lambda: state == "refused" or self.texts("#moment")[0], "a frame")
        return state

    def start_drop(self, *paths, first=None):
        data = {"items": [], "files": [str(Path(path).resolve()) for path in paths], "dragOperationsMask": 1}
        for kind in "dragEnter", "dragOver", "drop":
            self.cdp("Input.dispatchDragEvent", type=kind, x=200, y=300, data=data)
        self.wait_for(lambda: self.js("return files?.[0].name") == (first or Path(paths[0]).name), "the drop")

    def drop(self, *paths, **more):
        self.start_drop(*paths, **more)
        return self.answer()

    def paste(self, text):
        self.find("#text").click()
        self.js("$('text').select()")
        self.cdp("Input.insertText", text=text)
        return self.answer()

    def editor(self):
        return self.js("return $('text').value")

    def selection(self):
        return self.js("return $('text').value.slice($('text').selectionStart, $('text').selectionEnd)")

    def press(self, label, within="body"):
        self.browser.find_element("css selector", within).find_element("xpath", f".//button[normalize-space()='{label}']").click()

    def save(self, button):
        self.find(button).click()
        path = self.wait_for(lambda: next((it for it in Path("saved").glob("*") if it.suffix in (".png", ".trace")), None), "a download")
        return path.replace(f"download{path.suffix}")
