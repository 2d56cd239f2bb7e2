"""Replays the kept inputs of tests/fuzz/folders.py, and a few seeded mutations of them."""
import random
import sys

from harness import BUILD, ROOT, Case, main, needs
from micropython_programs import needs_micropython
from projects import needs_esp

sys.path.append(str(ROOT / "tests/fuzz"))
import folders  # noqa: E402


class Kept(Case):
    def replay(self, name):
        """A seed must pass, so that its mutations reach deep. Each of the others once broke its target."""
        target = folders.TARGETS[name]
        for path in folders.kept(name):
            with self.subTest(path.name):
                status = folders.run(target, path.read_bytes(), BUILD)
                self.assertIn(status, [0] if path.name.startswith("seed-") else [0, 1, 2])
        seeds = [it.read_bytes() for it in folders.kept(name, "seed-*")]
        dice = random.Random(1)
        for _ in range(100):
            folders.run(target, folders.mutate(dice.choice(seeds), seeds, dice))

    @needs_esp
    @needs("kconfiglib")
    def test_projects(self):
        self.replay("project")

    @needs("oledsim-source", "arm-none-eabi-gcc")
    def test_drivers(self):
        self.replay("driver")

    @needs_micropython
    def test_micropython(self):
        self.replay("micropython")


main()
