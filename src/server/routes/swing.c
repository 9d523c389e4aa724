// The route on which the pages watch Cave Swing's agent.
#include "api/swing.h"
#include "server/cards.h"

static json_t *watch(call *call) {
    owned_level level;
    json_t *answer = input_level(call, input_domain_of_kind(call, "swing"), &level)
                         ? describe_plays(&level)
                         : NULL;
    owned_level_close(&level);
    return answer;
}

const route swing_routes[] = {{"POST", "swing/plays", "domain, level", watch}, {0}};
