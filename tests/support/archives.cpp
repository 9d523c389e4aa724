#include "support/archives.h"

Domain ArchiveFixture::make(const std::string &definition) {
    Domain domain(definition.ends_with(".json")
                      ? mlqd_domain_load(context, (TEST_DATA "/" + definition).c_str())
                      : mlqd_domain_create(context, definition.c_str()));
    if (!domain) {
        throw std::runtime_error(error());
    }
    return domain;
}

Archive ArchiveFixture::grow(const mlqd_domain *domain, mlqd_archive_options options,
                             uint64_t evaluations) {
    Archive archive(mlqd_archive_create(context, domain, &options));
    if (!archive) {
        throw std::runtime_error(error());
    }
    grow(archive.get(), evaluations);
    return archive;
}

void ArchiveFixture::grow(mlqd_archive *archive, uint64_t evaluations) {
    mlqd_illuminate_options options = mlqd_default_illuminate_options();
    options.evaluations = evaluations;
    EXPECT_TRUE(mlqd_illuminate(context, archive, &options)) << error();
}

void ArchiveFixture::expect_refused(const std::string &definition, const std::string &cause) {
    EXPECT_FALSE(Domain(mlqd_domain_create(context, definition.c_str()))) << cause;
    EXPECT_THAT(error(), testing::HasSubstr(cause));
}

std::vector<mlqd_elite> elites_of(const mlqd_archive *archive) {
    std::vector<mlqd_elite> elites;
    for (int cell = mlqd_archive_summarize(archive).cells; cell-- > 0;) {
        if (mlqd_elite elite; mlqd_archive_elite(archive, cell, &elite)) {
            elites.insert(elites.begin(), elite);
        }
    }
    return elites;
}

Levels history_of(const mlqd_archive *archive) {
    size_t count = 0;
    const uint8_t *levels = mlqd_archive_history(archive, &count);
    Levels all;
    collect_levels(&all, mlqd_archive_domain(archive), levels, count);
    return all;
}

mlqd_verdict verdict_on(const mlqd_domain *domain, const uint8_t *level) {
    mlqd_verdict verdict;
    mlqd_judge(domain, level, &verdict);
    return verdict;
}

std::string changed(std::string text, const std::string &from, const std::string &to) {
    return text.replace(text.find(from), from.size(), to);
}
