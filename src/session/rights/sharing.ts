import { attachment } from '../attachment.ts';
import type { Session } from '../session.ts';

interface Sharing {
  /** The `multiuser` setting. */
  on: boolean;
  /** Set by whatever listens for clients: opens or closes the way in for other users. */
  publish?(on: boolean): Promise<void>;
}

export const sharingOf = attachment((_: Session): Sharing => ({ on: false }));
