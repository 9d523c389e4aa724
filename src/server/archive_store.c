#include "server/archive_store.h"

#include "api/domains.h"
#include "base/numbers.h"

#include <assert.h>
#include <string.h>
#include <unistd.h>

void archive_store_open(archive_store *store) {
    *store = (struct archive_store){.lock = PTHREAD_MUTEX_INITIALIZER};
}

void archive_store_close(archive_store *store) {
    for (size_t i = 0; i < COUNT_OF(store->places); i++) {
        mlqd_archive_destroy(store->places[i].archive);
    }
}

static int place_of(const archive_store *store, const char *id) {
    for (size_t i = 0; i < COUNT_OF(store->places); i++) {
        if (store->places[i].archive && strcmp(store->places[i].id, id) == 0) {
            return (int)i;
        }
    }
    return -1;
}

static bool names_an_archive(const void *user, const char *id) {
    return place_of(user, id) >= 0;
}

bool archive_store_add_file(archive_store *store, mlqd_context *context, mlqd_archive *archive,
                            const known_domain *home, const char *path) {
    if (!check_range(context, "the number of archives", store->file_count + 1, 1,
                     MAX_ARCHIVE_FILES)) {
        mlqd_archive_destroy(archive);
        return false;
    }
    stored_archive added = {.archive = archive, .home = home, .is_file = true};
    make_id(added.id, path, names_an_archive, store);
    store->places[store->file_count++] = added;
    return true;
}

stored_archive *archive_store_add_made(archive_store *store, mlqd_context *context,
                                       mlqd_archive *archive, const known_domain *home,
                                       stored_archive *parent) {
    assert(archive && (!parent || parent->home == home));
    // A page that outlives the server must not find another archive under its old id.
    uint32_t mark = 0;
    bool has_mark = getentropy(&mark, sizeof mark) == 0;
    char name[ID_CAPACITY];
    snprintf(name, sizeof name, "%s-%08x", domain_name(home->domain), mark);

    pthread_mutex_lock(&store->lock);
    stored_archive *place = NULL;
    for (size_t i = MAX_ARCHIVE_FILES; has_mark && i < COUNT_OF(store->places); i++) {
        if (store->places[i].borrowers == 0 &&
            (!place || store->places[i].last_used < place->last_used)) {
            place = &store->places[i];
        }
    }
    mlqd_archive *dropped = place ? place->archive : archive;
    if (place) {
        stored_archive added = {
            .archive = archive, .home = home, .borrowers = 1, .last_used = ++store->clock};
        make_id(added.id, name, names_an_archive, store);
        *place = added;
        if (parent) {
            parent->is_outgrown = !parent->is_file;
        }
    } else {
        set_error(context, MLQD_SYSTEM_ERROR, "there is no room for another archive");
    }
    pthread_mutex_unlock(&store->lock);
    mlqd_archive_destroy(dropped);
    return place;
}

stored_archive *archive_store_borrow(archive_store *store, const char *id) {
    pthread_mutex_lock(&store->lock);
    int place = place_of(store, id);
    stored_archive *found = place >= 0 ? &store->places[place] : NULL;
    if (found) {
        found->borrowers++;
        found->last_used = ++store->clock;
    }
    pthread_mutex_unlock(&store->lock);
    return found;
}

void archive_store_return(archive_store *store, stored_archive *borrowed) {
    pthread_mutex_lock(&store->lock);
    assert(borrowed->borrowers > 0);
    borrowed->borrowers--;
    pthread_mutex_unlock(&store->lock);
}

json_t *archive_store_list(archive_store *store,
                           json_t *(*describe)(const stored_archive *stored)) {
    json_t *list = json_array();
    pthread_mutex_lock(&store->lock);
    for (size_t i = 0; i < COUNT_OF(store->places); i++) {
        if (store->places[i].archive && !store->places[i].is_outgrown) {
            json_array_append_new(list, describe(&store->places[i]));
        }
    }
    pthread_mutex_unlock(&store->lock);
    return list;
}
