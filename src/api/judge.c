// Judging one level: its verdict, its notes, and the tiles to blame for each problem.
#include "api/levels.h"

#include "domain/evaluation.h"
#include "domain/grid.h"

#include <stdlib.h>
#include <string.h>

// This is room for every constraint that a definition can have.
enum { PROBLEMS_CAPACITY = 16384 };

void mlqd_judge(const mlqd_domain *domain, const uint8_t *level, mlqd_verdict *verdict) {
    *verdict = (mlqd_verdict){0};
    mlqd_context refusal = {0};
    if (!check_can_judge(&refusal, domain) || !check_genome(&refusal, domain, level)) {
        add_line(verdict->problems, sizeof verdict->problems, "%s\n", refusal.message);
        return;
    }
    evaluation found = evaluate_genome(domain, level);
    verdict->feasibility_score = found.feasibility;
    verdict->feasible = verdict->feasibility_score == 1;
    if (verdict->feasible) {
        memcpy(verdict->features, found.features, sizeof verdict->features);
    } else {
        domain->ops->explain(domain, level, verdict->problems, sizeof verdict->problems);
    }
}

json_t *verdict_json(const mlqd_domain *domain, const uint8_t *genome) {
    evaluation found = evaluate_genome(domain, genome);
    bool is_feasible = found.feasibility == 1;
    char problems[PROBLEMS_CAPACITY] = "";
    if (!is_feasible) {
        domain->ops->explain(domain, genome, problems, sizeof problems);
    }
    json_t *features = is_feasible ? json_object() : json_null();
    for (int i = 0; is_feasible && i < domain->feature_count; i++) {
        json_object_set_new(features, domain->feature_names[i], json_figure(found.features[i]));
    }
    return json_pack("{sb sf so so}", "feasible", is_feasible, "feasibility_score",
                     found.feasibility, "problems", json_lines(problems), "features", features);
}

json_t *level_notes(const mlqd_domain *domain, const uint8_t *genome) {
    return domain->ops->notes ? domain->ops->notes(domain, genome) : NULL;
}

json_t *path_json(const mlqd_domain *domain, const uint8_t *genome) {
    int *tiles = NULL;
    const int length = domain->ops->trace ? domain->ops->trace(domain, genome, &tiles) : 0;
    json_t *path = length > 0 ? json_array() : NULL;
    for (int i = 0; i < length; i++) {
        const point place = place_on_path(domain, tiles[i]);
        json_array_append_new(path, json_pack("[ii]", (int)place.x, (int)place.y));
    }
    free(tiles);
    return path;
}

json_t *blame_json(const mlqd_domain *domain, const uint8_t *genome, size_t problems) {
    json_t *lists = json_array();
    for (size_t line = 0; line < problems; line++) {
        bool blamed[MAX_TEMPLATE_TILES] = {0};
        if (domain->ops->blame && domain->genome_size <= MAX_TEMPLATE_TILES) {
            domain->ops->blame(domain, genome, (int)line, blamed);
        }
        json_t *tiles = json_array();
        for (int tile = 0; tile < MAX_TEMPLATE_TILES; tile++) {
            if (blamed[tile]) {
                json_array_append_new(tiles, json_integer(tile));
            }
        }
        json_array_append_new(lists, tiles);
    }
    return lists;
}
