// Joins the other ranks under mpirun. A rank that fails exits without a word to the others, and
// mpirun then ends them.
#include "cli/cli.h"

#include "base/context.h"
#include "base/numbers.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long launcher_says(const char *name) {
    const char *value = getenv(name);
    return value ? strtol(value, NULL, 10) : 0;
}

static bool is_one_of_many(void) {
    return launcher_says("OMPI_COMM_WORLD_SIZE") > 1;
}

#ifdef MLQD_MPI
#include <mpi.h>

// MPI counts in an int.
enum { PIECE = 1 << 28 };

static void broadcast(void *bytes, size_t size, int from) {
    for (size_t done = 0; done < size; done += PIECE) {
        MPI_Bcast((char *)bytes + done, (int)min_size(PIECE, size - done), MPI_BYTE, from,
                  MPI_COMM_WORLD);
    }
}

static void sum_floats(float *values, size_t count) {
    for (size_t done = 0; done < count; done += PIECE) {
        MPI_Allreduce(MPI_IN_PLACE, values + done, (int)min_size(PIECE, count - done), MPI_FLOAT,
                      MPI_SUM, MPI_COMM_WORLD);
    }
}

// The n-th rank on a host sees only the n-th GPU, of those listed if there is a list. A list of one
// is taken to be a scheduler's choice for this rank.
static void claim_gpu(long index) {
    const char *list = getenv("CUDA_VISIBLE_DEVICES");
    char choice[128];
    snprintf(choice, sizeof choice, "%ld", index);
    if (list && !strchr(list, ',')) {
        return;
    }
    for (long i = 0; list && i <= index; i++) {
        size_t length = strcspn(list, ",");
        snprintf(choice, sizeof choice, "%.*s", (int)length, list);
        list += length + (list[length] == ',');
    }
    setenv("CUDA_VISIBLE_DEVICES", choice, 1);
}

bool join_ranks(cli *cli) {
    if (is_one_of_many()) {
        team *team = &cli->context->team;
        int provided = 0;
        claim_gpu(launcher_says("OMPI_COMM_WORLD_LOCAL_RANK"));
        MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
        *team = (struct team){.broadcast = broadcast, .sum_floats = sum_floats};
        MPI_Comm_rank(MPI_COMM_WORLD, &team->rank);
        MPI_Comm_size(MPI_COMM_WORLD, &team->size);
        cli->ranks_on_host = (int)launcher_says("OMPI_COMM_WORLD_LOCAL_SIZE");
    }
    return true;
}

void leave_ranks(cli *cli) {
    if (cli->context->team.size > 1) {
        MPI_Finalize();
    }
}

#else

bool join_ranks(cli *cli) {
    return !is_one_of_many() ||
           cli_fail(cli, EXIT_FAILURE,
                    "this mlqd was built without MPI, so each rank would do the whole job");
}

void leave_ranks(cli *cli) {
    (void)cli;
}

#endif
