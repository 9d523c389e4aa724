#include "report/page.h"

#include "base/atomic_file.h"
#include "base/markup.h"
#include "base/memory.h"
#include "report/svg.h"

#include <stdarg.h>
#include <stdlib.h>

static const char style[] =
    ":root{color-scheme:light dark;--ink:#26231f;--soft:#67625a;--rule:#ddd8ce;--paper:#fdfcf9;"
    "--data:#1f6fc4;--model:#c96a00}\n"
    "@media(prefers-color-scheme:dark){:root{--ink:#e9e5dd;--soft:#a9a398;--rule:#403c36;"
    "--paper:#1b1a18;--data:#6cb0f7;--model:#f2a23c}}\n"
    "body{font:16px/1.5 system-ui,sans-serif;color:var(--ink);background:var(--paper);"
    "max-width:62rem;margin:0 auto;padding:1rem 1rem 4rem}\n"
    "h2{margin-top:2.5rem;padding-top:1rem;border-top:1px solid var(--rule)}\n"
    "h3{margin:2rem 0 .3rem}p{max-width:46rem}summary{cursor:pointer;font-weight:600;margin:1rem "
    "0}\n"
    "table{border-collapse:collapse;display:block;overflow-x:auto;font-variant-numeric:tabular-"
    "nums}\n"
    "th,td{padding:.35rem .8rem;border-bottom:1px solid var(--rule);text-align:right;"
    "vertical-align:top;white-space:nowrap}\n"
    "th:first-child,td:first-child{padding-left:0;text-align:left}\n"
    ".words{text-align:left;white-space:normal;min-width:7rem}small,figcaption{color:var(--soft)}\n"
    "td small{display:block}figure{margin:0}figcaption{font-size:.8rem;overflow-wrap:anywhere}\n"
    ".grid{display:grid;grid-template-columns:repeat(auto-fill,minmax(var(--cell,13rem),1fr));"
    "gap:1.2rem}\n"
    ".row{display:flex;gap:.4rem}.row>*{flex:1;min-width:0}svg{display:block;width:100%}\n"
    ".chart{max-width:38rem}svg:not(.level) "
    "text{fill:var(--soft);font-size:12px}.rule{stroke:var(--rule)}\n"
    ".data{color:var(--data)}.model{color:var(--model)}\n"
    ".line{fill:none;stroke:currentColor;stroke-width:2}.dashed{stroke-dasharray:5 4}\n"
    ".area{fill:currentColor;fill-opacity:.3}.solid{fill:currentColor}\n"
    ".key{display:inline-block;width:1.6rem;margin:0 .3rem 0 .8rem}\n";

bool page_open(page *page, mlqd_context *context, const char *title) {
    *page = (struct page){.context = context};
    page->stream = open_memstream(&page->text, &page->size);
    if (!check_allocated(context, page->stream)) {
        return false;
    }
    page_html(page,
              "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n"
              "<meta name=viewport content='width=device-width,initial-scale=1'>\n"
              "<title>%s</title>\n<style>\n%s</style>\n<h1>%s</h1>\n",
              title, style, title);
    return true;
}

bool page_close(page *page, const char *path, bool ok) {
    page_html(page, "<p><small>Written by mlqd %s.</small>\n</html>\n", mlqd_version());
    bool whole = fclose(page->stream) == 0;
    ok = ok && save_text(page->context, path, whole ? page->text : NULL, "");
    free(page->text);
    return ok;
}

void page_html(page *page, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(page->stream, format, arguments);
    va_end(arguments);
}

void page_text(page *page, const char *text) {
    print_as_markup(page->stream, text);
}

void page_level(page *page, const mlqd_domain *domain, const uint8_t *level) {
    svg_picture picture = svg_begin(page->stream, domain->view);
    domain->ops->draw(domain, level, &picture.canvas);
    svg_end(&picture);
}
