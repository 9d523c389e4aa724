#include "base/json_input.h"
