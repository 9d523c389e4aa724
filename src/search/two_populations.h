// The feasible-infeasible genetic algorithm (Kimbrough and others, 2008), as in 5.1.2 of Sfikas,
// Liapis and Yannakakis. Infeasible parents are chosen by their feasibility score, and feasible
// ones by a fitness that each algorithm supplies.
#pragma once

#include "search/search.h"

/// The feasible members of a generation: the elite of the last one, if any, and then offspring.
typedef struct feasible_side {
    const uint8_t *genomes;
    int count;
    int first_offspring;
} feasible_side;

/// Fills in each member's fitness, which must not be negative.
typedef void fitness_fn(void *user, feasible_side members, double *fitness);

bool evolve_two_populations(mlqd_context *context, const search_job *job, fitness_fn *judge,
                            void *user, mlqd_yield *yield);
