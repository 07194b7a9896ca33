"""The Debian package is whole, and does the main job away from the checkout."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

from outside import ROOT, OutsideTest, first_console_block, installed, output_of, package, package_field

sys.path.append(str(ROOT / "tests"))
from cluster.mpirun import mpirun  # noqa: E402

PROGRAMS = ["retex", "retex-cluster", "retex-remote", "retex-viz", "retex-viz-remote", "retexd"]
UNIT = "lib/systemd/system/retexd.service"
CLIENT = """
import sys
import retex.v1.retex_pb2
from retex import Client, Fact

print(retex.v1.retex_pb2.__file__)
with Client(sys.argv[1]) as client:
    client.push(Fact("road", 3, 4))
    print(*sorted(str(fact) for fact in client.query("reaches(1, ?to)")))
"""
ROADS = """@relation road(from, to) .
@relation reaches(from, to) .
[direct: road(?a, ?b) -> reaches(?a, ?b)]
[onward: reaches(?a, ?b), road(?b, ?c) -> reaches(?a, ?c)]
"""


def names_in(folder: Path, pattern: str = "*") -> list[str]:
    return sorted(str(path.relative_to(folder)) for path in folder.glob(pattern))


class ContentsTest(OutsideTest):
    def test_each_program_has_the_version_of_the_package(self) -> None:
        self.assertEqual(names_in(installed() / "bin"), PROGRAMS)
        for program in PROGRAMS:
            with self.subTest(program):
                name, version = output_of(installed() / "bin" / program, "--version").split()
                self.assertTrue(program.startswith(name))
                self.assertEqual(version, package_field("Version"))

    def test_it_has_the_files_of_the_checkout(self) -> None:
        for source, place, pattern in (("include", "include", "**/*.h"), ("tools/proto", "include", "**/*.proto"),
                                       ("parser/rule_sets", "share/retex/rule-sets", "*.rules"),
                                       ("docs", "share/doc/retex/docs", "*"), (".", "share/doc/retex", "LICENSE")):
            with self.subTest(source):
                self.assertTrue(names_in(ROOT / source, pattern))
                self.assertEqual(names_in(installed() / place, pattern), names_in(ROOT / source, pattern))

    def test_only_root_can_write_and_all_can_read(self) -> None:
        for line in output_of("dpkg-deb", "--contents", package()).splitlines():
            self.assertRegex(line, r"^(drwxr-xr-x|-rwxr-xr-x|-rw-r--r--) root/root ")

    def test_apt_can_meet_its_dependencies_on_a_bare_system(self) -> None:
        (self.folder / "status").touch()
        plan = output_of("apt-get", "install", "--simulate", "--no-install-recommends",
                         "-o", f"Dir::State::status={self.folder}/status", "-o", "Dir::Cache::pkgcache=", package())
        planned = set(re.findall(r"^Inst (\S+)", plan, re.M))
        self.assertLessEqual({"retex", "python3-grpcio", "python3-protobuf", "openmpi-bin", "libgvc6"}, planned)


class InstallTest(OutsideTest):
    """`cmake --install`, from the build folder in which the package lies."""

    def install(self, prefix: str) -> Path:
        output_of("cmake", "--install", package().parent, "--prefix", prefix, DESTDIR=str(self.folder))
        return self.folder / prefix.lstrip("/")

    def test_under_usr_it_gives_the_files_of_the_package(self) -> None:
        self.assertEqual(names_in(self.install("/usr"), "**/*"), names_in(installed(), "**/*"))

    def test_under_usr_local_python_and_systemd_find_their_files(self) -> None:
        prefix = self.install("/usr/local")
        folders = output_of("/usr/bin/python3", "-c", "import site; print(*site.getsitepackages())").split()
        self.assertTrue(any(Path(f"{self.folder}{folder}/retex/v1/retex_pb2.py").exists() for folder in folders))
        self.assertIn('ExecStart="/usr/local/bin/retexd" ', (prefix / UNIT).read_text())


class ServiceTest(OutsideTest):
    def test_systemd_accepts_the_unit_and_rates_it_as_confined(self) -> None:
        unit = self.folder / "retexd.service"
        text = (installed() / UNIT).read_text()
        self.assertIn('ExecStart="/usr/bin/retexd" ', text)
        unit.write_text(text.replace("/usr/bin/", f"{installed()}/bin/"))
        done = subprocess.run(["systemd-analyze", "verify", "--man=no", unit], capture_output=True, text=True,
                              check=False)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertNotIn("retexd.service", done.stderr)
        output_of("systemd-analyze", "security", "--offline=true", "--threshold=15", unit)


class JobTest(OutsideTest):
    def setUp(self) -> None:
        super().setUp()
        (self.folder / "roads.rules").write_text(ROADS)
        (self.folder / "roads.facts").write_text("road(1, 2).\nroad(2, 3).\n")

    def run_program(self, program: str, *words: str) -> str:
        return output_of(installed() / "bin" / program, *words, folder=self.folder)

    def start_service(self) -> tuple["subprocess.Popen[str]", str]:
        """Runs the unit's command, with a state folder and a port of the test's own. Gives the address too."""
        [line] = re.findall(r"^ExecStart=(.*) \$RETEXD_ARGUMENTS$", (installed() / UNIT).read_text(), re.M)
        program, *flags = shlex.split(line.replace("%S", str(self.folder)).replace("${RETEXD_LISTEN}", "127.0.0.1:0"))
        self.assertIn("--listen=127.0.0.1:0", flags)
        daemon = self.enterContext(subprocess.Popen([f"{installed().parent}{program}", *flags], cwd=self.folder,
                                                    stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True))
        self.addCleanup(daemon.kill)
        assert daemon.stdout
        ready = daemon.stdout.readline()
        self.assertRegex(ready, r"^listening on 127\.0\.0\.1:\d+$")
        return daemon, ready.split()[-1]

    def test_the_rollback_of_the_readme(self) -> None:
        manual = installed() / "share" / "doc" / "retex"
        [(command, changes, shown)] = re.findall(r"\A\$ tools/run (.*?) <<EOF\n(.*?)^EOF\n(.*)",
                                                 first_console_block(manual / "README.md"), re.M | re.S)
        printed = output_of(installed() / "bin" / "retex", *shlex.split(command), folder=manual, given=changes)
        self.assertIn("undo charge(1).", printed)
        self.assertEqual(printed, shown)

    def test_the_daemon_serves_both_clients_and_keeps_their_commits(self) -> None:
        daemon, address = self.start_service()
        self.run_program("retex", "load", "roads.rules", f"--server={address}")
        self.run_program("retex", "push", "roads.facts", f"--server={address}")
        self.assertIn("onward", self.run_program("retex-viz", f"--server={address}"))

        modules = installed() / "lib" / "python3" / "dist-packages"
        printed = output_of("/usr/bin/python3", "-B", "-c", CLIENT, address, folder=self.folder,
                            PYTHONPATH=str(modules), PATH="")
        answers = ["reaches(1, 2).", "reaches(1, 3).", "reaches(1, 4)."]
        self.assertEqual(printed.splitlines(), [str(modules / "retex/v1/retex_pb2.py"), " ".join(answers)])

        daemon.terminate()
        self.assertEqual(daemon.wait(), 0)
        _, address = self.start_service()
        printed = self.run_program("retex", "query", "reaches(1, ?to)", f"--server={address}")
        self.assertEqual(sorted(printed.splitlines()), answers)

    def test_a_run_on_ranks(self) -> None:
        command = mpirun("-n", "2", str(installed() / "bin" / "retex"), "run", "roads.rules", "roads.facts")
        self.assertEqual(sorted(output_of(*command, folder=self.folder).splitlines()),
                         ["reaches(1, 2).", "reaches(1, 3).", "reaches(2, 3)."])

    def test_a_picture(self) -> None:
        self.assertRegex(self.run_program("retex-viz", "roads.rules", "--format=svg"), r"(?s)<svg.*onward")

    def test_a_rule_set_as_a_file_gives_what_the_built_in_one_does(self) -> None:
        (self.folder / "built-in.rules").write_text("@include <RDFS> .\n")
        zoo = str(installed() / "share/doc/retex/samples/rdfs/zoo.ttl")
        built_in, from_file = (sorted(self.run_program("retex", "run", rules, zoo).splitlines())
                               for rules in ("built-in.rules", str(installed() / "share/retex/rule-sets/rdfs.rules")))
        self.assertTrue(built_in)
        self.assertEqual(from_file, built_in)
