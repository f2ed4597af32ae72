// The entry point, on Azure and locally. If it throws, no function is registered at all, and it has 30 s to load:
// so these files only register their triggers, and import the rest on first use.
import './tuneProcess.js';
import './analyzeImage.js';
import './checkCameras.js';
import './reportFailedDelivery.js';
import './reportFailedUpload.js';
import './sendAlert.js';
import './web.js';
