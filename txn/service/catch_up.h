#pragma once

#include <memory>

#include "txn/history/archive.h"
#include "txn/service/net_change.h"

namespace retex::txn {

/// `live` begins with a `reset`. The result has in its place what has changed since the commit that the request resumes
/// after. With `eachCommit`, that is one update a commit until they take `mostBytes`, and then one for the rest.
///
/// If the history cannot tell, it keeps the `reset`, or for `since` throws as the archive does.
std::unique_ptr<Watch> catchUp(Archive& archive, const WatchRequest& request, std::unique_ptr<Watch> live,
                               std::uint64_t mostBytes);

}  // namespace retex::txn
