// What the library asks of a level before it takes it.
#pragma once

#include "server/call.h"

/// The values for its row, from the input. NULL unless it has a name and an author, and is feasible
/// or, for a Baba level, comes with moves that win it.
json_t *read_submission(call *call);
