// Everything that the adapter answers.
import { explorer } from '../explorer/feature';
import { defaultFormat } from '../explorer/format';
import { evaluate } from './requests/evaluate';
import type { Feature } from './feature';
import { preparation } from './launch/preparation';
import { RUN_CONTROL } from './run-control';
import { staleSources } from './events/stale-sources';
import { variables } from './requests/variables';

const OWNERS: readonly Feature[] = [...RUN_CONTROL, variables, evaluate, explorer];
const owned = Object.fromEntries(OWNERS.flatMap(({ requests }) => Object.entries(requests)));

/** The last three take some requests first, and hand them on to their owners. */
export const FEATURES: readonly Feature[] = [...OWNERS, preparation(owned), staleSources(owned), defaultFormat(owned)];
