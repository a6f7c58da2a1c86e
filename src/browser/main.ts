// The program of the page that `pgplan playground` writes.
import type { Start } from '../tools/playground/protocol.js';
import { find } from './dom.js';
import { Playground } from './playground.js';

new Playground(JSON.parse(find('#start').textContent!) as Start).run();
