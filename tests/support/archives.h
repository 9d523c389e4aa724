// For tests of illumination, and of the domains that it serves.
#pragma once

#include "support/program.h"

using Archive = std::unique_ptr<mlqd_archive, Deleter<mlqd_archive_destroy>>;

class ArchiveFixture : public ProgramFixture {
  protected:
    /// A name, JSON text, or a .json file of the test data.
    Domain make(const std::string &definition);
    Archive grow(const mlqd_domain *domain, mlqd_archive_options options, uint64_t evaluations);
    void grow(mlqd_archive *archive, uint64_t evaluations);

    /// Fails the test unless a definition is refused for that cause.
    void expect_refused(const std::string &definition, const std::string &cause);
};

/// In the order of their cells.
std::vector<mlqd_elite> elites_of(const mlqd_archive *archive);
Levels history_of(const mlqd_archive *archive);
mlqd_verdict verdict_on(const mlqd_domain *domain, const uint8_t *level);

/// The text with its one `from` changed.
std::string changed(std::string text, const std::string &from, const std::string &to);
