"""The script of the GitHub action, with a runner's variables. Its cache is filled from this build, so nothing is installed."""
import os
import sys
from pathlib import Path

from harness import OLEDSIM, ROOT, Case, main, needs


@needs("dpkg-query")
class Action(Case):
    def step(self, name, check, status=0):
        cache = Path("home/.cache/oledsim-action").resolve()
        if not cache.exists():
            (cache / "oledsim/bin").mkdir(parents=True)
            (cache / "oledsim/bin/oledsim").symlink_to(OLEDSIM)
            (cache / "packages").write_text("")
        variables = {"HOME": os.path.abspath("home"), "RUNNER_TEMP": os.getcwd(), "OLEDSIM_CHECK": check}
        variables |= {"GITHUB_OUTPUT": self.write("output", ""), "GITHUB_STEP_SUMMARY": self.write("summary", "")}
        done = self.call(sys.executable, ROOT / "frontends/action/check.py", name, env=os.environ | variables, status=status)
        outputs = dict(line.split("=", 1) for line in Path("output").read_text().splitlines())
        return done, outputs, Path("summary").read_text()

    def test_a_failure_is_annotated_summed_up_and_reported(self):
        self.write("good.trace", "start warm\ndata 01\n")
        self.write("a|b <i>.trace", "start warm\nexpect pixel 0 0 1\n")
        done, outputs, summary = self.step("run", "*.trace")
        self.assertEqual(outputs["status"], "1")
        self.assertIn("::error file=a|b <i>.trace,line=2,title=expectation::pixel (0, 0)", done.out)
        self.assertIn("| error | a&#124;b &#60;i&#62;.trace&#58;2 | pixel", summary)
        self.assertIn("1 of 2 failed", Path(outputs["report"]).read_text())
        self.assertEqual(self.step("run", "good.trace")[1]["status"], "0")

    def test_the_arguments_reach_no_shell(self):
        _, outputs, summary = self.step("run", "'$(touch ran)' `touch ran`")
        self.assertEqual((outputs["status"], Path("ran").exists()), ("2", False))
        self.assertIn("could not run", summary)
        self.assertIn("::error::", self.step("run", "'open", status=1)[0].err)

    def test_a_wrong_option_leaves_no_report(self):
        _, outputs, summary = self.step("run", "--modul x a.trace")
        self.assertEqual(outputs, {"status": "2", "report": ""})
        self.assertIn("modul", summary)

    def test_other_inputs_have_another_cache(self):
        keys = [self.step("key", it)[1]["key"] for it in ("a.trace", "a.trace", "a.ino")]
        self.assertEqual((keys[0] == keys[1], keys[0] == keys[2]), (True, False))


if __name__ == "__main__":
    main()
