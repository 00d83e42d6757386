// A terminal's page memory: which subject is on which page, and what each page holds.

import type { Size } from '../os/termios.ts';
import { Glass } from './glass.ts';

/** One byte per character. */
export interface PageSequences {
  /** Shows the page, and sends what follows to it. */
  select: string;
  /** Readies the page for a new subject. */
  prepare: string;
}

interface Page extends PageSequences {
  glass: Glass;
  /** Weak, so that a page does not keep a closed window alive. */
  subject: WeakRef<object> | undefined;
}

export class PageMemory {
  /** The least recently shown comes first. */
  private pages: Page[] = [];
  private selected: Page | undefined;

  constructor(
    readonly sequences: readonly PageSequences[],
    private readonly size: Size,
  ) {
    this.forget();
  }

  /** Nothing is known of any page. */
  forget(): void {
    this.pages = this.sequences.map((page) => ({ ...page, glass: new Glass(this.size), subject: undefined }));
    this.selected = undefined;
  }

  /** Someone else may have selected another page. */
  deselect(): void {
    this.selected = undefined;
  }

  /** What brings up the subject's page; undefined if it is up. A picture of nothing stays on the page that is. */
  turnTo(subject: object | undefined): { bytes: string; glass: Glass } | undefined {
    const resident = subject
      ? this.pages.find((page) => page.subject?.deref() === subject)
      : this.pages.findLast((page) => page.glass.isKnown);
    if (resident && resident === this.selected) return undefined;

    const page = resident ?? this.pages.find((free) => !free.subject?.deref()) ?? this.pages[0]!;
    this.pages = [...this.pages.filter((other) => other !== page), page];
    this.selected = page;
    // Terminals differ in whether a page has a cursor of its own. Addressing it anew is right on all.
    page.glass.loseCursor();
    if (resident) return { bytes: page.select, glass: page.glass };
    page.subject = subject && new WeakRef(subject);
    page.glass.isKnown = false;
    return { bytes: page.select + page.prepare, glass: page.glass };
  }
}
