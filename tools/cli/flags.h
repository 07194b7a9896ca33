#pragma once

#include <optional>

#include <gflags/gflags.h>
#include "retex/demand.h"
#include "tools/common/answer_formats.h"

// The values of the flags of `retex`, but for those that it shares with `retex-viz`.
DECLARE_string(output);
DECLARE_string(only);
DECLARE_string(watch);
DECLARE_bool(first);
DECLARE_string(strategy);
DECLARE_bool(trace);
DECLARE_string(at);
DECLARE_string(since);
DECLARE_string(why_format);  ///< `--format`, of `query` too.

DECLARE_string(server);
DECLARE_string(token_file);
DECLARE_bool(tls);
DECLARE_string(tls_ca);
DECLARE_bool(insecure);

DECLARE_bool(dry_run);
DECLARE_string(id);
DECLARE_uint64(after);
DECLARE_uint64(batch);
DECLARE_uint32(reconnect);

namespace retex::tools {

/// Whether `--output` asks for the changes of each commit.
bool printsCommits();
std::optional<Strategy> strategyFlag();
/// None for text.
std::optional<AnswerFormat> answerFormatFlag();

}  // namespace retex::tools
