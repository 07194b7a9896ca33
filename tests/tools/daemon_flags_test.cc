#include <gflags/gflags.h>
#include <gmock/gmock.h>

#include <chrono>
#include <string>
#include <vector>

#include "tools/common/command_line.h"
#include "tools/common/json.h"
#include "tools/daemon/config/duration.h"
#include "tools/daemon/config/settings.h"

namespace retex::test {
namespace {

using std::chrono::milliseconds;

/// Only reads the flags. Nothing listens.
daemon::Settings settingsOf(const std::vector<std::string>& words) {
  const gflags::FlagSaver saver;
  const tools::Program program{.name = "retexd", .commands = {{.flags = daemon::daemonFlags()}}};
  tools::parseCommandLine(program, words);
  return daemon::daemonSettings();
}

void expectWrongCall(const std::vector<std::string>& words, const std::string& text) {
  EXPECT_THAT([&] { settingsOf(words); }, testing::ThrowsMessage<tools::UsageError>(testing::HasSubstr(text)));
}

TEST(DaemonFlags, Defaults) {
  const daemon::Settings settings = settingsOf({});
  EXPECT_EQ(settings.listen.toString(), "127.0.0.1:7383");
  EXPECT_FALSE(settings.metrics);
  EXPECT_EQ(settings.maxMessageBytes, 64 << 20);
  EXPECT_EQ(settings.service.engine.maxSteps, 1'000'000'000U);
  const txn::ServiceOptions library;
  EXPECT_EQ(settings.service.callTimeout, library.callTimeout);
  EXPECT_EQ(settings.service.asyncTimeout, library.asyncTimeout);
  EXPECT_EQ(settings.service.firstBackOff, library.firstBackOff);
  EXPECT_EQ(settings.service.snapshotAfterBytes, library.snapshotAfterBytes);
  EXPECT_EQ(settings.service.watchBufferBytes, library.watchBufferBytes);
  EXPECT_EQ(settings.service.rememberedIds, library.rememberedIds);
}

TEST(DaemonFlags, ValuesReachTheService) {
  const txn::ServiceOptions options =
      settingsOf({"--max-steps=0", "--call-timeout=1.5s", "--watch-buffer=4K", "--data=d", "--threads=2"}).service;
  EXPECT_EQ(options.engine.maxSteps, 0U);
  EXPECT_EQ(options.callTimeout, milliseconds(1500));
  EXPECT_EQ(options.watchBufferBytes, 4096U);
  EXPECT_EQ(options.dataFolder, "d");
}

TEST(DaemonFlags, Durations) {
  EXPECT_EQ(daemon::parseDuration("1ms"), milliseconds(1));
  EXPECT_EQ(daemon::parseDuration("10m"), milliseconds(600'000));
  for (const char* bad : {"", "30", "s", "0s", "-1s", "0.1ms", "1 s", "nans", "infs", "99999999h", "1w"}) {
    EXPECT_FALSE(daemon::parseDuration(bad)) << bad;
  }
}

TEST(DaemonFlags, Keep) {
  EXPECT_EQ(daemon::parseKeep("12").value().commits, 12);
  EXPECT_EQ(daemon::parseKeep("3650d").value().age, std::chrono::days(3650));
  EXPECT_FALSE(daemon::parseKeep("all").value().age || daemon::parseKeep("all").value().commits);
  for (const char* bad : {"", "-1", "1.5", "ever", "99999999999999999999"}) EXPECT_FALSE(daemon::parseKeep(bad)) << bad;
}

TEST(DaemonFlags, Addresses) {
  for (const char* local : {"127.0.0.1:0", "127.9.9.9:65535", "localhost:1", "[::1]:80"}) {
    EXPECT_TRUE(daemon::parseAddress(local).value().loopback) << local;
  }
  for (const char* open : {"0.0.0.0:1", "[::]:1", "192.0.2.1:1"}) {
    EXPECT_FALSE(daemon::parseAddress(open).value().loopback) << open;
  }
  for (const char* bad : {"7383", ":7383", "127.0.0.1", "127.0.0.1:", "127.0.0.1:65536", "127.0.0.1:-1", "::1:80",
                          "127.0.0.1.example:1", "unix:1"}) {
    EXPECT_FALSE(daemon::parseAddress(bad)) << bad;
  }
}

TEST(DaemonFlags, BeyondLoopbackNeedsTlsAndAToken) {
  const std::string open = "--listen=192.0.2.1:1";
  expectWrongCall({open}, "--insecure");
  expectWrongCall({open, "--token-file=t"}, "--insecure");
  expectWrongCall({open, "--tls-cert=c", "--tls-key=k"}, "--insecure");
  EXPECT_FALSE(settingsOf({open, "--tls-cert=c", "--tls-key=k", "--token-file=t"}).exposed);
  EXPECT_TRUE(settingsOf({open, "--insecure"}).exposed);
}

TEST(DaemonFlags, MetricsBeyondLoopbackAreAlwaysInsecure) {
  const std::string open = "--metrics=192.0.2.1:1";
  expectWrongCall({open, "--tls-cert=c", "--tls-key=k", "--token-file=t"}, "--insecure");
  EXPECT_TRUE(settingsOf({open, "--insecure"}).exposed);
}

TEST(DaemonFlags, WrongCalls) {
  expectWrongCall({"--tls-cert=c"}, "go together");
  expectWrongCall({"--read-token-file=t"}, "needs --token-file");
  expectWrongCall({"--max-message=2G"}, "from 1K to 1G");
  expectWrongCall({"--back-off=5"}, "a time such as");
  expectWrongCall({"--changes=day.changes"}, "unknown flag");
}

TEST(DaemonLog, UsersTextStaysText) {
  EXPECT_EQ(tools::jsonString("a\"\\\n\x1b\xC2\x9B\xFF£"), "\"a\\\"\\\\\\n\\u001b\\u009b\uFFFD£\"");
}

}  // namespace
}  // namespace retex::test
