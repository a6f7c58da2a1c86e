import { internals } from '../src/support/internals.js';

internals.checksInvariants = true;
