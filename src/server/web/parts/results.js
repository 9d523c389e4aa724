// Results is the Generate page's gallery. It asks a model for levels, and shows the answer to the
// latest request.
import { latestOnly, refusalIn } from "../api.js";
import { fill, h } from "../dom.js";
import { counted } from "../words.js";
import { details, moreLikeThis, openDetails } from "./details.js";
import { downloader } from "./downloads.js";
import { caption } from "./figures.js";
import { runJob } from "./jobs.js";
import { gallery, pictureButton } from "./pictures.js";

/** @typedef {import("../types.js").Card} Card */

const GALLERY_SIZE = 12;

export class Results {
  /** @param {import("../types.js").Visit} visit */
  constructor(visit) {
    this.visit = visit;
    this.cards = gallery(visit.domain);
    this.status = h("p", { role: "status" });
    this.nextSignal = latestOnly(visit.signal);
    /** @type {Card[]} */
    this.levels = [];
    this.downloader = downloader(visit.domain, () => this.levels, "Download all");
    this.downloader.hidden = true;
  }

  /** @param {Card} card @param {string} name @param {string[]} captioned */
  card(card, name, captioned) {
    const { visit } = this;
    const open = () => openDetails(visit, name, (inner) => details(inner, card));
    return h(
      "article",
      "card",
      pictureButton(visit.domain, card, name, open),
      caption(visit.domain, card.features, captioned),
      moreLikeThis(visit, card),
    );
  }

  /** @param {{targets: Record<string, number>} & Record<string, unknown>} order */
  async request(order) {
    const { domain } = this.visit;
    const { cards, status } = this;
    const aimedAt = Object.keys(order.targets).slice(0, 3);
    const captioned = aimedAt.length ? aimedAt : (domain.ops.captionFeatures ?? domain.axes);
    const body = {
      ...order,
      count: GALLERY_SIZE,
      unique: true,
      // A spread needs a larger pool, for which only levels of tiles are quick enough.
      spread: domain.tiles.length > 0,
      pictures: domain.tiles.length === 0,
    };
    const began = performance.now();
    try {
      const { levels, off_target } = await runJob("Generating", "sample", body, {
        signal: this.nextSignal(),
      });
      const time = Math.round(performance.now() - began);
      const misses = off_target ? `; ${off_target} could not reach the targets` : "";
      this.levels = levels;
      this.downloader.hidden = false;
      fill(
        cards,
        ...this.levels.map((card, index) => this.card(card, `Level ${index + 1}`, captioned)),
      );
      fill(status, `${counted(levels.length, "level")} in ${time} ms${misses}`).className = "hint";
      cards.classList.remove("stale");
    } catch (error) {
      fill(status, refusalIn(error)).className = "verdict bad";
      cards.classList.add("stale");
    }
  }
}
