import { Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { createMiddleware } from 'hono/factory';
import { HTTPException } from 'hono/http-exception';
import { secureHeaders } from 'hono/secure-headers';
import { paths } from '../domain/reviewPaths.js';
import { STORE } from '../pipeline/troubles.js';
import { explainStorageError } from '../storage/errors.js';
import { identify, refuseCrossSite } from './access.js';
import { problemPage, signInPage } from './pages/signIn.js';
import { underPublicPath } from './publicPath.js';
import { type Exchange, refuse, wantsPage, type Web } from './request.js';
import { assetRoutes } from './routes/assets.js';
import { cameraRoutes } from './routes/cameras.js';
import { eventRoutes } from './routes/events.js';
import { markRoutes } from './routes/marks.js';
import { pauseRoutes } from './routes/pauses.js';
import { pictureRoutes } from './routes/pictures.js';
import { ruleRoutes } from './routes/rules.js';
import { sendGridRoutes } from './routes/sendGrid.js';
import { sessionRoutes } from './routes/session.js';
import { visitRoutes } from './routes/visits.js';
import { zoneRoutes } from './routes/zones.js';

/** The limit on a request's body leaves room for SendGrid's largest batch of events. */
const MAX_BODY_BYTES = 1e6;
const [NONE, SELF] = [["'none'"], ["'self'"]];

/** Every route, under /api/. */
export const web = new Hono<Web>({ strict: false })
  .basePath('/api')
  .use(
    createMiddleware<Web>((exchange, next) =>
      underPublicPath(exchange.env.settings.WATCHPOST_PUBLIC_URL)(exchange, next),
    ),
    secureHeaders({
      contentSecurityPolicy: {
        defaultSrc: NONE,
        imgSrc: SELF,
        styleSrc: SELF,
        scriptSrc: SELF,
        connectSrc: SELF,
        formAction: SELF,
        baseUri: NONE,
        frameAncestors: NONE,
      },
      // Under "no-referrer", a browser would not name a form's origin either.
      referrerPolicy: 'same-origin',
      // A webhook's receiver may show the picture on its own page.
      crossOriginResourcePolicy: false,
    }),
    async (exchange, next) => {
      await next();
      if (!exchange.res.headers.has('Cache-Control')) exchange.header('Cache-Control', 'no-store');
    },
    bodyLimit({ maxSize: MAX_BODY_BYTES, onError: () => refuse(413, 'The request is larger than 1 MB.') }),
  )
  .get('/', (exchange) => exchange.redirect(paths.timeline()))
  .get('/health', (exchange) =>
    exchange.env.troubles.has(STORE) ? exchange.json({ status: 'failing' }, 503) : exchange.json({ status: 'ok' }),
  )
  .route('/', assetRoutes)
  .route('/', sendGridRoutes)
  .use(identify, refuseCrossSite)
  .route('/', sessionRoutes)
  .route('/', eventRoutes)
  .route('/', visitRoutes)
  .route('/', markRoutes)
  .route('/', ruleRoutes)
  .route('/', zoneRoutes)
  .route('/', pictureRoutes)
  .route('/', cameraRoutes)
  .route('/', pauseRoutes)
  .notFound((exchange) =>
    answerError(new HTTPException(404, { message: 'There is nothing at this address.' }), exchange),
  )
  .onError(answerError);

function answerError(error: Error, exchange: Exchange): Response | Promise<Response> {
  if (!(error instanceof HTTPException)) exchange.env.log.error(`A request failed. ${explainStorageError(error)}`);
  const { status, message } =
    error instanceof HTTPException ? error : { status: 500 as const, message: "That failed. The app's log says why." };
  if (status === 401) exchange.header('WWW-Authenticate', 'Bearer');
  if (!wantsPage(exchange)) return exchange.json({ error: message }, status);
  return exchange.html(status === 401 ? signInPage(exchange, message) : problemPage(message), status);
}
