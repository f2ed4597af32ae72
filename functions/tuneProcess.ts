import { tuneHeap } from '../shared/util/tuneHeap.js';

// This is a module of its own, so that it runs before the entry point's other imports.
tuneHeap();
