// What the library asks of a level before it takes it.
#pragma once

#include "server/call.h"

/// Returns the values for a level's row, from the input. It fails unless the level has a name and
/// an author, and is shown to be feasible.
json_t *read_submission(call *call);
