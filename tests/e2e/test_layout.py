"""The tree's own rules: includes run one way, and the manual's links lead somewhere."""
import graphlib
import re

from harness import *

LAYERS = ["core", "sim", "frontends"]
SDK = ROOT / "frontends/project/sdk"  # It is built for the virtual chip, and has the vendors' folders.


def includes():
    for path in (path for layer in LAYERS for path in (ROOT / layer).rglob("*.[ch]") if SDK not in path.parents):
        for name in re.findall(r'^#include "(.*)"', path.read_text(), re.MULTILINE):
            yield path.relative_to(ROOT).parent, Path(name).parent


class Layout(Case):
    def test_no_folder_depends_on_one_above_it(self):
        order = graphlib.TopologicalSorter()
        for user, used in set(includes()):
            self.assertLessEqual(LAYERS.index(used.parts[0]), LAYERS.index(user.parts[0]), f"{user} uses {used}")
            self.assertNotIn(used, user.parents, f"{user} uses {used}")
            order.add(user, *{used} - {user})
        self.assertGreater(len(list(order.static_order())), 30)

    def test_only_its_own_functions_change_a_feed(self):
        for path in (path for layer in LAYERS for path in (ROOT / layer).rglob("*.c") if path.name != "feed.c"):
            self.assertEqual(re.findall(r"feed(?:->|\.)\w[\w.]*(?:\[\w+\])?(?: [|&+-]?= |\+\+|--)", path.read_text()), [], path)

    def test_the_platforms_own_calls_are_in_one_folder(self):
        calls = r"<(?:linux/\w+|sys/(?:wait|prctl|inotify|socket|ioctl|mman)|pthread|spawn|dlfcn|poll|termios)\.h>|/proc/self|" \
                r"\b(?:fork|execvp?e?|sigaction|kill|pipe2|memfd_create|mkostemp|memrchr|mempcpy|strchrnul|strcasestr|qsort_r|fopencookie)\("
        users = {path.relative_to(ROOT).parent for layer in LAYERS for path in (ROOT / layer).rglob("*.[ch]")
                 if SDK not in path.parents and re.search(calls, path.read_text())}
        self.assertEqual(users, {Path("sim/platform"), Path("frontends/engines/exec")})

    def test_every_link_in_the_manual_leads_somewhere(self):
        self.assertEqual(broken_links(ROOT / "README.md", *ROOT.glob("docs/*.md")), [])


main()
