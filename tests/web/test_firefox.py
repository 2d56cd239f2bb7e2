"""The page's main path in Firefox. Debian has no geckodriver, so this speaks Marionette, Firefox's own protocol."""
import itertools
import json
import os
import socket
import subprocess
from pathlib import Path

from browser import PAGE
from harness import Case, main
from pastes import WITHOUT_PUMP

ELEMENT = "element-6066-11e4-a52e-4f735466cecf"  # WebDriver's key for a reference to one

# Port 0 lets it choose one, which it writes into the profile. The rest keeps it off the network.
PREFERENCES = {"marionette.port": 0, "network.proxy.type": 1, "network.captive-portal-service.enabled": False,
               "network.connectivity-service.enabled": False, "network.dns.disabled": True}


class Firefox(Case):
    def setUp(self):
        super().setUp()
        os.mkdir("profile")
        self.write("profile/user.js", "".join(f'user_pref("{name}", {json.dumps(it)});\n' for name, it in PREFERENCES.items()))
        firefox = self.start("firefox-esr", "--headless", "--marionette", "--profile", "profile", "--no-remote",
                             env={"HOME": os.getcwd(), "PATH": os.environ["PATH"]},
                             stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        port = Path("profile/MarionetteActivePort")
        self.wait_for(lambda: port.exists() and port.read_text(), "Firefox to start")
        connection = socket.create_connection(("127.0.0.1", int(port.read_text())), timeout=120)
        self.link = self.enterContext(self.enterContext(connection).makefile("rwb"))
        self.numbers = itertools.count()
        self.receive()
        self.ask("WebDriver:NewSession")
        self.addCleanup(lambda: (self.ask("Marionette:Quit"), firefox.wait(60)))
        self.ask("WebDriver:Navigate", url=PAGE.as_uri())
        self.wait_for(lambda: self.js("return document.body.dataset.ready"), "the page to start")

    def receive(self):
        length = b"".join(iter(lambda: self.link.read(1) or b":", b":"))
        return json.loads(self.link.read(int(length)))

    def ask(self, command, **parameters):
        message = json.dumps([0, next(self.numbers), command, parameters]).encode()
        self.link.write(b"%d:%s" % (len(message), message))
        self.link.flush()
        _, _, error, result = self.receive()
        self.assertIsNone(error)
        return result

    def js(self, code):
        return self.ask("WebDriver:ExecuteScript", script=code, args=[])["value"]

    def element(self, selector):
        return self.ask("WebDriver:FindElement", using="css selector", value=selector)["value"][ELEMENT]

    def click(self, selector):
        self.ask("WebDriver:ElementClick", id=self.element(selector))

    def type(self, text):
        self.ask("WebDriver:ElementSendKeys", id=self.element("#text"), text=text)

    def expect(self, selector, words):
        self.wait_for(lambda: words in self.js(f"return document.querySelector('{selector}')?.textContent ?? ''"), words)

    def lit_share(self):
        return self.js("""const it = document.getElementById('screen');
            const {data} = it.getContext('2d').getImageData(0, 0, it.width, it.height);
            return data.filter((value, index) => index % 4 === 2 && value > 150).length / (data.length / 4)""")

    def test_paste_mend_share_and_try_a_capture(self):
        self.type(WITHOUT_PUMP["its own writer, on Wire"].replace("put(0xAF); /* on */\n}", "turn_on(); }\n"))
        self.expect("#verdict", "cannot follow turn_on()")
        self.type("void turn_on() { put(0xAF); }")
        self.expect("#findings", "no-panel-supply")
        self.expect("#moment", "At ")
        dark = self.lit_share()

        self.click("#findings .hint button")
        self.expect("#verdict", "Passed on ssd1306-128x64")
        self.wait_for(lambda: self.lit_share() > dark + 0.02, "the panel to light")

        self.click("#link")
        link = self.wait_for(lambda: self.js("return location.hash && location.href"), "the link")
        self.js("sessionStorage.clear()")
        self.ask("WebDriver:Navigate", url="about:blank")
        self.ask("WebDriver:Navigate", url=link)
        self.expect("#verdict", "Passed on ssd1306-128x64")

        self.type("\n// mine")
        self.click("#examples button:nth-of-type(6)")
        self.expect("#notes", "the display answers at address 3C")
        self.ask("WebDriver:Back")
        self.ask("WebDriver:Refresh")
        self.wait_for(lambda: self.js("return document.getElementById('text').value.endsWith('// mine')"), "the text")


main()
