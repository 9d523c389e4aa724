#include "server/shelf.h"

#include "base/numbers.h"

#include <string.h>
#include <unistd.h>

void shelf_open(shelf *shelf) {
    *shelf = (struct shelf){.lock = PTHREAD_MUTEX_INITIALIZER};
}

void shelf_close(shelf *shelf) {
    for (size_t i = 0; i < COUNT_OF(shelf->places); i++) {
        mlqd_archive_destroy(shelf->places[i].archive);
    }
}

static int place_of(const shelf *shelf, const char *id) {
    for (size_t i = 0; i < COUNT_OF(shelf->places); i++) {
        if (shelf->places[i].archive && strcmp(shelf->places[i].id, id) == 0) {
            return (int)i;
        }
    }
    return -1;
}

static bool names_an_archive(const void *user, const char *id) {
    return place_of(user, id) >= 0;
}

bool shelf_add_file(shelf *shelf, mlqd_context *context, mlqd_archive *archive,
                    const known_domain *home, const char *path) {
    if (!check_range(context, "the number of archives", shelf->file_count + 1, 1,
                     MAX_ARCHIVE_FILES)) {
        mlqd_archive_destroy(archive);
        return false;
    }
    shelved_archive added = {.archive = archive, .home = home, .is_file = true};
    make_id(added.id, path, names_an_archive, shelf);
    shelf->places[shelf->file_count++] = added;
    return true;
}

shelved_archive *shelf_add_made(shelf *shelf, mlqd_context *context, mlqd_archive *archive,
                                const known_domain *home, shelved_archive *parent) {
    // A page that outlives the server must not find another archive under its old id.
    uint32_t mark = 0;
    bool has_mark = getentropy(&mark, sizeof mark) == 0;
    char name[ID_CAPACITY];
    snprintf(name, sizeof name, "%s-%08x", home->domain->name, mark);

    pthread_mutex_lock(&shelf->lock);
    shelved_archive *place = NULL;
    for (size_t i = MAX_ARCHIVE_FILES; has_mark && i < COUNT_OF(shelf->places); i++) {
        if (shelf->places[i].borrowers == 0 &&
            (!place || shelf->places[i].last_used < place->last_used)) {
            place = &shelf->places[i];
        }
    }
    mlqd_archive *dropped = place ? place->archive : archive;
    if (place) {
        shelved_archive added = {
            .archive = archive, .home = home, .borrowers = 1, .last_used = ++shelf->clock};
        make_id(added.id, name, names_an_archive, shelf);
        *place = added;
        if (parent) {
            parent->is_outgrown = !parent->is_file;
        }
    } else {
        set_error(context, MLQD_SYSTEM_ERROR, "there is no room for another archive");
    }
    pthread_mutex_unlock(&shelf->lock);
    mlqd_archive_destroy(dropped);
    return place;
}

shelved_archive *shelf_borrow(shelf *shelf, const char *id) {
    pthread_mutex_lock(&shelf->lock);
    int place = place_of(shelf, id);
    shelved_archive *found = place >= 0 ? &shelf->places[place] : NULL;
    if (found) {
        found->borrowers++;
        found->last_used = ++shelf->clock;
    }
    pthread_mutex_unlock(&shelf->lock);
    return found;
}

void shelf_return(shelf *shelf, shelved_archive *borrowed) {
    pthread_mutex_lock(&shelf->lock);
    borrowed->borrowers--;
    pthread_mutex_unlock(&shelf->lock);
}

json_t *shelf_list(shelf *shelf, json_t *(*describe)(const shelved_archive *shelved)) {
    json_t *list = json_array();
    pthread_mutex_lock(&shelf->lock);
    for (size_t i = 0; i < COUNT_OF(shelf->places); i++) {
        if (shelf->places[i].archive && !shelf->places[i].is_outgrown) {
            json_array_append_new(list, describe(&shelf->places[i]));
        }
    }
    pthread_mutex_unlock(&shelf->lock);
    return list;
}
