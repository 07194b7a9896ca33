"""The page that `retex-viz --format=html` prints, in a real browser."""

import unittest

from browser import CHROMIUM, SHIFT, Browser
from programs import ROOT, ProgramTest, run_in

ORDERS = ROOT / "samples" / "orders"
DAY = (str(ORDERS / "orders.rules"), str(ORDERS / "shop.facts"), f"--changes={ORDERS / 'day.changes'}")
COPY = "@relation a(x) .\n@relation b(x) .\n[copy: a(?x) -> b(?x)]\n"
NODE = "#canvas .node"


@unittest.skipUnless(CHROMIUM, "Chromium is not installed")
class PageTest(ProgramTest):
    browser: Browser

    @classmethod
    def setUpClass(cls) -> None:
        cls.browser = cls.enterClassContext(Browser())

    def open(self, *words: str, status: int = 0) -> None:
        done = run_in(self.folder, "retex-viz", *words, "--format=html")
        self.assertEqual(done.returncode, status, done.stderr)
        self.write("page.html", done.stdout)
        self.browser.open(self.folder / "page.html")

    def tearDown(self) -> None:
        self.browser.evaluate("new Promise(requestAnimationFrame)")
        self.assertEqual(self.browser.faults, [])
        fetched = [url for url in self.browser.requests if url != "data:,"]
        self.assertEqual(fetched, [(self.folder / "page.html").as_uri()])

    def text(self, selector: str) -> str:
        return "\n".join(self.browser.texts(selector))

    def captions_to_end_of_commit(self) -> list[str]:
        captions = []
        while ", step " in self.text("#position"):
            captions.append(self.text("#caption"))
            self.browser.press("ArrowRight")
        return captions

    def test_a_click_shows_a_node(self) -> None:
        self.open(*DAY[:2])
        self.assertEqual(self.text("#details, #stepper"), "")
        self.assertIn("A rollback goes back this way", self.text("#legend"))
        self.browser.click(f"{NODE}.alpha", "courier")
        for part in ("orders.rules:24", "[fulfil: order(?id, ?item, ?count)", "2 tokens", 'courier("van")'):
            self.assertIn(part, self.text("#details"))
        self.browser.click("#details button", "join")
        self.assertIn("left queue", self.text(f"{NODE}.selected"))
        self.browser.press("Escape")
        self.assertEqual(self.text("#details"), "")

    def test_pan_and_zoom(self) -> None:
        self.open(DAY[0])
        before = self.browser.box(NODE)
        self.browser.drag(before["x"], before["y"], 50, 30)
        moved = self.browser.box(NODE)
        self.assertAlmostEqual(moved["x"] - before["x"], 50, delta=1)
        self.assertEqual(self.text("#details"), "", "a drag is no click")
        self.browser.click("#zoom-in")
        self.assertGreater(self.browser.box(NODE)["width"], before["width"] * 1.3)
        self.browser.press("0")
        self.assertAlmostEqual(self.browser.box(NODE)["x"], before["x"], delta=1)

    def test_stepping_shows_a_rollback_going_back_and_onward(self) -> None:
        self.open(*DAY)
        self.browser.press("ArrowRight")
        self.assertIn("Rule fulfil applies charge(1).", self.captions_to_end_of_commit())
        self.assertIn("1 token", self.text(f"{NODE}.terminal"))

        self.browser.click("#next-rollback")
        self.assertRegex(self.text("#position"), "^Commit 3, step")
        self.assertRegex(self.text("#caption.rollback"), r"^Rule fulfil is rolled back.*order\(1, ")
        captions = self.captions_to_end_of_commit()
        undone = [caption.split()[3].split("(")[0] for caption in captions if caption.startswith("The rollback undoes")]
        self.assertCountEqual(undone, ["book", "charge", "ins:reserved"])
        self.assertLess(undone.index("book"), undone.index("charge"))
        self.assertRegex("\n".join(captions), r"The rollback goes on\. reserved.* loses 1 fact")

        for _ in captions:
            self.browser.click("#previous")
            if self.text("#caption") == "The rollback undoes charge(1).":
                break
        self.assertIn("charge(?id)", self.text(f"{NODE}.now.went-back"))
        self.assertEqual(len(self.browser.texts("#canvas .arrow.undo.now")), 1)

    def test_rules_change_between_commits_and_one_is_refused(self) -> None:
        self.write("p.rules", COPY)
        self.write("more.rules", "[back: b(?x) -> a(?x)]\n")
        self.write("c.changes", "load more.rules\ncommit\n+ c(1).\ncommit\nunload more.rules\n")
        self.open("p.rules", "--changes=c.changes", status=1)
        seen = []
        for _ in range(4):
            seen.append((len(self.browser.texts(f"{NODE}.terminal")), "is refused" in self.text("#caption")))
            self.browser.press("ArrowRight", SHIFT)
        self.assertEqual(seen, [(1, False), (2, False), (2, True), (1, False)])

    def test_a_long_run_is_cut_and_says_so(self) -> None:
        self.write("p.rules", COPY)
        self.write("c.changes", "".join(f"+ a({number}).\ncommit\n" for number in range(1000)))
        self.open("p.rules", "--changes=c.changes")
        self.assertIn("the first 200 of 1,001 commits", self.text("#notice"))
        slider = self.browser.box("#commit")
        self.browser.drag(slider["x"], slider["y"], slider["width"], 0)
        self.assertEqual(self.text("#position"), "After commit 1000")
        self.assertIn("1,000 tokens", self.text(f"{NODE}.costly"))
        self.assertIn("alpha a(?x)", self.text("#costly"))

    def test_search_among_500_rules(self) -> None:
        rules = "".join(f"[r{n}: a(?x), b(?x, {n}) -> b({n}, ?x)]\n" for n in range(500))
        self.write("p.rules", "@relation a(x) .\n@relation b(x, y) .\n" + rules)
        self.open("p.rules")
        self.browser.press("/")
        self.browser.type("r417")
        self.assertEqual(len(self.browser.texts(f"{NODE}.found")), 4)
        self.browser.click("#results button", "join")
        self.assertIn("[r417: a(?x), b(?x, 417)", self.text("#details"))
        self.assertGreater(self.browser.box(f"{NODE}.selected")["width"], 100, "it is large enough to read")
        self.browser.click("#details button", "left queue")
        self.assertIn("shared by 500 rules", self.text(f"{NODE}.selected"))

    def test_markup_in_rules_and_facts_stays_text(self) -> None:
        markup = "</script></template><!--<script><b id=made>&lt;"
        self.write("p.rules", f"@relation a(x) .\n@relation b(x, y) .\n[r: a(?x) -> b(?x, '{markup}')]\n")
        self.write("c.changes", f'+ a("{markup}").\n')
        self.open("p.rules", "--changes=c.changes")
        self.browser.press("ArrowRight")
        self.assertIn(markup, self.text("#caption"))
        self.browser.click(f"{NODE}.terminal")
        self.assertIn(f"[r: a(?x) -> b(?x, '{markup}')]", self.text("#details"))
        self.assertEqual(self.browser.evaluate("document.querySelectorAll('#made, script').length"), 2)
