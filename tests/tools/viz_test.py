"""The pictures that `retex-viz` draws, and what it says of a daemon."""

import re
import shutil
import subprocess
import unittest
from xml.etree import ElementTree

from programs import BIN, ROOT, TIMEOUT, ProgramTest, run_in

SVG = "{http://www.w3.org/2000/svg}"
ORDERS = ROOT / "samples" / "orders"
FORMATS = ("text", "dot", "svg", "html")


def words_of(element: ElementTree.Element) -> str:
    return " ".join(text.text or "" for text in element.iter(f"{SVG}text"))


class Picture:
    def __init__(self, svg: str) -> None:
        self.root = ElementTree.fromstring(svg)
        self.groups = list(self.root.iter(f"{SVG}g"))
        self.nodes = [group for group in self.groups if "data-node" in group.attrib]

    def content(self) -> list[tuple[str | None, ...]]:
        return [(tag.tag, tag.get("class"), tag.get("data-from"), tag.text) for tag in self.root.iter()]

    @staticmethod
    def label(node: ElementTree.Element) -> str:
        """Up to its first bracket."""
        return next(text.text or "" for text in node if text.get("class") == "code").split("(")[0]

    def arrows(self, kind: str) -> set[tuple[str, str]]:
        labels = {node.attrib["data-node"]: self.label(node) for node in self.nodes}
        return {(labels[group.attrib["data-from"]], labels[group.attrib["data-to"]])
                for group in self.groups if group.get("class") == f"arrow {kind}" and "data-from" in group.attrib}


class VizTest(ProgramTest):
    def viz(self, *words: str) -> str:
        done = run_in(self.folder, "retex-viz", *words)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def picture(self, *words: str) -> Picture:
        return Picture(self.viz(*words, "--format=svg"))


class PictureTest(VizTest):
    def test_the_picture_in_the_readme_is_up_to_date(self) -> None:
        """But for its coordinates, which differ between versions of Graphviz."""
        shown = Picture((ROOT / "docs" / "orders.svg").read_text(encoding="utf-8"))
        drawn = self.picture(str(ORDERS / "orders.rules"))
        self.assertEqual(shown.content(), drawn.content(), "docs/visualiser.md says how to draw it again")

    def test_the_paths_of_a_rollback(self) -> None:
        picture = self.picture(str(ORDERS / "orders.rules"))
        self.assertEqual(picture.arrows("undo"),
                         {("fulfilled", "book"), ("book", "charge"), ("charge", "ins:reserved")})
        self.assertEqual(picture.arrows("feed"), {("ins:reserved", "reserved"), ("covered", "covered")})

    def test_arrows_to_readers_are_left_out_where_they_are_many(self) -> None:
        picture = self.picture(str(ROOT / "samples" / "rdfs" / "rdfs.rules"))
        self.assertEqual(picture.arrows("feed"), set())
        self.assertIn("in too many ways to draw", words_of(picture.root))

    def test_each_kind_has_its_own_look_and_a_line_in_the_legend(self) -> None:
        self.write("p.rules", "@relation a(x) .\n@relation b(x) .\n@relation c(x) .\n@external act(x) .\n-> a(1).\n"
                   "[r: a(?x), b(?x), noValue(b(0)), countOf(?n, a(?y)), le(?n, 3) & act(?x) -> c(?x)]\n")
        picture = self.picture("p.rules")
        styles = picture.root.findtext(f"{SVG}style", "")
        looks = {node.attrib["class"].split()[1] for node in picture.nodes}
        self.assertEqual(looks, set("alpha join negation aggregate functor transition terminal start axiom".split()))
        self.assertEqual(len({re.findall(rf"\.{look} \.shape {{(.*?)}}", styles)[0] for look in looks}), len(looks))
        self.assertLessEqual(looks, {group.get("class") for group in picture.groups})

    def test_costly_nodes_stand_out(self) -> None:
        self.write("p.rules", "@relation a(x) .\n@relation pair(x, y) .\n[r: a(?x), a(?y) -> pair(?x, ?y)]\n")
        self.write("a.facts", "".join(f"a({number}).\n" for number in range(120)))
        picture = self.picture("p.rules", "a.facts")
        self.assertEqual([node.attrib["class"] for node in picture.nodes],
                         ["node alpha", "node join costly", "node terminal"])
        self.assertIn("14,400 tokens", words_of(picture.nodes[1]))

    def test_a_terminal_shows_its_rule_if_a_shared_node_has_other_variables(self) -> None:
        self.write("p.rules", "@relation a(x) .\n@relation b(x) .\n[r: a(?x) -> b(?x)]\n[s: a(?y) -> b(?y)]\n")
        text = words_of(self.picture("p.rules").root)
        self.assertIn("[s: a(?y) -> b(?y)]", text)
        self.assertNotIn("[r:", text)

    def test_500_rules_have_each_node_once_and_about_the_shape_of_a_screen(self) -> None:
        rules = "".join(f"[r{n}: a(?x), b(?x, {n}) -> b({n}, ?x)]\n" for n in range(500))
        self.write("p.rules", "@relation a(x) .\n@relation b(x, y) .\n" + rules)
        picture = self.picture("p.rules")
        self.assertEqual(sorted(int(node.attrib["data-node"]) for node in picture.nodes), list(range(1501)))
        self.assertEqual(sum(group.get("data-points-to") == "0" for group in picture.groups), 500)
        self.assertTrue(1 < int(picture.root.attrib["width"]) / int(picture.root.attrib["height"]) < 3)

    def test_markup_stays_text(self) -> None:
        self.write("p.rules", "@relation a(x) .\n[r: a('<b>&lt;]]>{x|y}') -> a(1)]\n")
        self.assertIn('a("<b>&lt;]]>{x|y}")', words_of(self.picture("p.rules").root))

    def test_control_characters_are_spelled_out(self) -> None:
        controls = "\x1b\x9b\u202e\uffff"
        name = f"p{controls}\udcff.rules"
        self.write(name, f"@relation a(x) .\n[a('{controls}') -> a(1)]\n")
        self.write("a.facts", f'a("{controls}").\n')
        for form in FORMATS:
            output = self.viz(name, "a.facts", f"--format={form}")
            for control in controls:
                self.assertNotIn(control, output, form)
                self.assertIn(f"\\u{ord(control):04X}", output, form)

    def test_no_rules(self) -> None:
        self.write("p.rules", "")
        self.assertIn("No rules", words_of(self.picture("p.rules").root))


@unittest.skipUnless((BIN / "retexd").exists(), "the daemon is not built")
class ServerTest(VizTest):
    def serve(self, *words: str) -> str:
        daemon = subprocess.Popen([str(BIN / "retexd"), *words, "--listen=127.0.0.1:0"], cwd=self.folder, text=True,
                                  stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.enterContext(daemon)
        self.addCleanup(daemon.kill)
        assert daemon.stdout is not None
        return "--server=" + daemon.stdout.readline().split()[-1]

    def test_a_daemon_has_the_network_of_its_files(self) -> None:
        for name in ("orders.rules", "shop.facts"):
            shutil.copy(ORDERS / name, self.folder)
        server = self.serve("orders.rules", "shop.facts")
        for words in [*([f"--format={form}"] for form in FORMATS), ["--rule=cover"]]:
            with self.subTest(words):
                self.assertEqual(self.viz(server, *words), self.viz("orders.rules", "shop.facts", *words))

    def test_a_token(self) -> None:
        self.write("token", "0123456789abcdef0123456789abcdef\n")
        (self.folder / "token").chmod(0o600)
        server = self.serve("--token-file=token")
        self.assertIn("rules: 0", self.viz(server, "--token-file=token"))
        done = run_in(self.folder, "retex-viz", server)
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertRegex(done.stderr, r"^retex-viz: error: .* needs a token")

    def test_without_its_remote_program(self) -> None:
        alone = shutil.copy(BIN / "retex-viz", self.folder)
        done = subprocess.run([alone, self.serve()], capture_output=True, text=True, timeout=TIMEOUT, check=False)
        self.assertEqual(done.returncode, 1)
        self.assertIn("build the target retex-viz-remote", done.stderr)
