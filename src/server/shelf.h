// The archives in memory. None ever changes: growing one makes another, so that many requests can
// read it at once, and a step of steering can be taken back.
#pragma once

#include "search/archive.h"
#include "server/catalog.h"

/// Past this many that requests made, the one longest unused is dropped.
enum { MAX_MADE_ARCHIVES = 64, MAX_ARCHIVE_FILES = 64 };

typedef struct shelved_archive {
    char id[ID_CAPACITY];
    mlqd_archive *archive; ///< NULL while the place is free.
    const known_domain *home;
    bool is_file;
    bool is_outgrown;
    int borrowers;
    uint64_t last_used; ///< 0 while the place is free.
} shelved_archive;

typedef struct shelf {
    pthread_mutex_t lock;
    uint64_t clock;
    int file_count;
    shelved_archive places[MAX_ARCHIVE_FILES + MAX_MADE_ARCHIVES];
} shelf;

void shelf_open(shelf *shelf);
void shelf_close(shelf *shelf);

/// These two take over the archive, even if they fail.
bool shelf_add_file(shelf *shelf, mlqd_context *context, mlqd_archive *archive,
                    const known_domain *home, const char *path);
/// The result is borrowed. `parent` may be NULL.
shelved_archive *shelf_add_made(shelf *shelf, mlqd_context *context, mlqd_archive *archive,
                                const known_domain *home, shelved_archive *parent);

/// NULL if there is none.
shelved_archive *shelf_borrow(shelf *shelf, const char *id);
void shelf_return(shelf *shelf, shelved_archive *borrowed);

/// Lists all but the outgrown ones.
json_t *shelf_list(shelf *shelf, json_t *(*describe)(const shelved_archive *shelved));
