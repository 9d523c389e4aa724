// The archives in memory. None ever changes: growing one makes another, so that many requests can
// read it at once, and a step of steering can be taken back.
#pragma once

#include "server/catalog.h"

/// Once requests have made MAX_MADE_ARCHIVES, each new one drops the one that is longest unused.
enum { MAX_MADE_ARCHIVES = 64, MAX_ARCHIVE_FILES = 64 };

typedef struct stored_archive {
    char id[ID_CAPACITY];
    mlqd_archive *archive; ///< NULL while the place is free.
    const known_domain *home;
    bool is_file;
    bool is_outgrown;   ///< A newer archive was grown from it, so it is no longer listed.
    int borrowers;      ///< It is never dropped while this is above 0.
    uint64_t last_used; ///< 0 while the place is free.
} stored_archive;

typedef struct archive_store {
    pthread_mutex_t lock;
    uint64_t clock;
    int file_count;
    stored_archive places[MAX_ARCHIVE_FILES + MAX_MADE_ARCHIVES];
} archive_store;

void archive_store_open(archive_store *store);
void archive_store_close(archive_store *store);

/// These two take over the archive, even if they fail.
bool archive_store_add_file(archive_store *store, mlqd_context *context, mlqd_archive *archive,
                            const known_domain *home, const char *path);
/// The caller has borrowed the result, and must return it. `parent` may be NULL.
stored_archive *archive_store_add_made(archive_store *store, mlqd_context *context,
                                       mlqd_archive *archive, const known_domain *home,
                                       stored_archive *parent);

/// Borrows the archive with this id, or returns NULL if there is none.
stored_archive *archive_store_borrow(archive_store *store, const char *id);
void archive_store_return(archive_store *store, stored_archive *borrowed);

/// Lists all but the outgrown ones.
json_t *archive_store_list(archive_store *store, json_t *(*describe)(const stored_archive *stored));
