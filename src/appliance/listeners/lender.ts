import type { Actor } from '../../session/access.ts';
import type { Window } from '../../session/window.ts';

export interface Borrower extends Actor {
  readonly isWriter: boolean;
  leave(): void;
}

/** What a listener needs of the port that it offers. */
export interface Lender {
  readonly window: Window;
  /** Marks the port's log. */
  note(text: string): void;
  /** Lists a client as a viewer, and gives it the writer's seat if that is free. */
  admit(request: { name: string; readOnly: boolean; onUnseated(by: string): void }): Borrower;
}
