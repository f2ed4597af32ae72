import fc from 'fast-check';

fc.configureGlobal({ seed: 20_260_101, numRuns: 200 });
process.env.ORT_DISABLE_TELEMETRY = '1';
