"""Another CMake project builds the embedding sample, with Retex installed or fetched."""

import json
import os
import shlex
from pathlib import Path

from outside import ROOT, OutsideTest, first_console_block, installed, output_of, package_field

SAMPLE = ROOT / "samples" / "embedding"


class ConsumerTest(OutsideTest):
    def configure(self, *options: str) -> Path:
        build = self.folder / "build"
        output_of("cmake", "-G", "Ninja", "-S", Path(__file__).with_name("consumer"), "-B", build,
                  f"-DHOTEL_SOURCE={SAMPLE / 'hotel.cc'}", *options, CXXFLAGS="", CMAKE_BUILD_TYPE="")
        return build

    def check_flags(self, build: Path) -> None:
        """Retex must have given the sample the public headers and the standard, and nothing else."""
        [entry] = json.loads((build / "compile_commands.json").read_text())
        flags = [word for word in shlex.split(entry["command"]) if word.startswith("-")]
        self.assertEqual(flags, ["-isystem", "-std=gnu++20", "-o", "-c"])
        output_of(*shlex.split(entry["command"]), folder=build)

    def check_hotel(self, build: Path) -> None:
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
        output_of("cmake", "--build", build, "--parallel", jobs)
        shown = first_console_block(SAMPLE / "README.md").split("\n", 1)[1]
        self.assertEqual(output_of(build / "hotel", SAMPLE / "hotel.rules"), shown)
        self.assertNotRegex(output_of("ldd", build / "hotel"), "grpc|protobuf|libmpi|gvc|gflags")

    def commit_sources(self) -> Path:
        """A repository of the files as they are now, committed or not."""
        repository = self.folder / "retex.git"
        output_of("git", "init", "--bare", "--initial-branch=main", repository)
        git = ["git", f"--git-dir={repository}", f"--work-tree={ROOT}", "-c", "user.name=test", "-c", "user.email="]
        output_of(*git, "add", "--all", folder=ROOT)
        output_of(*git, "commit", "--no-gpg-sign", "--no-verify", "--message=Sources", folder=ROOT)
        return repository

    def test_find_package(self) -> None:
        build = self.configure(f"-DCMAKE_PREFIX_PATH={installed()}", f"-DRETEX_WANTED={package_field('Version')}")
        self.assertIn(f"Retex_DIR:PATH={installed()}/", (build / "CMakeCache.txt").read_text())
        self.check_flags(build)
        self.check_hotel(build)

    def test_find_package_refuses_another_version(self) -> None:
        with self.assertRaisesRegex(AssertionError, r'compatible\s+with\s+requested\s+version\s+"99"'):
            self.configure(f"-DCMAKE_PREFIX_PATH={installed()}", "-DRETEX_WANTED=99")

    def test_fetch_content(self) -> None:
        # With no build type the library is not optimised, which is the quickest to compile.
        build = self.configure(f"-DRETEX_GIT={self.commit_sources().as_uri()}")
        cache = (build / "CMakeCache.txt").read_text()
        self.assertIn("\nCMAKE_BUILD_TYPE:STRING=\n", cache)
        self.assertNotRegex(cache, r"(?im)^\w*(grpc|protobuf|_mpi|graphviz|gflags|gtest|python3)\w*:")
        self.check_flags(build)
        if os.environ.get("RETEX_BUILD_FETCHED"):  # It compiles the whole library once more.
            self.check_hotel(build)

        output_of("cmake", "--install", build, "--prefix", self.folder / "prefix")
        self.assertFalse((self.folder / "prefix").exists())
