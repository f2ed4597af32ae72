import sharp from 'sharp';
import { readReference } from '../support/reference.js';

const source = readReference('data/stills/BadNeighbor4K.jpg');
const at = (width: number) => sharp(source).resize(width).jpeg({ quality: 85 }).toBuffer();

/** One real camera's view of a person and two cars, at each size. */
export const STILLS = { '720p': await at(1280), '1080p': await at(1920), '4K': await at(3840) };
