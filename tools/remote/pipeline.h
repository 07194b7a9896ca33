#pragma once

#include <functional>

#include "tools/common/program.h"
#include "tools/remote/outgoing.h"

namespace retex::remote {

/// Sends a commit without waiting for its reply. Once the stream has ended, it throws to stop its caller.
using Send = std::function<void(Outgoing commit)>;

/// Sends the commits that `produce` makes over one stream, as the flags say, and prints each reply as it arrives.
///
/// `produce` runs on a thread of its own, since it may wait for input, and can outlive a stream that fails: it must own
/// all that it uses. What it throws is thrown from here, after the replies to what it has sent.
tools::ExitStatus sendCommits(tools::Console& console, std::function<void(const Send& send)> produce);

}  // namespace retex::remote
