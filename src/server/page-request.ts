// Whether a request is for a page is decided in one place, so that the middleware and the servers agree.
export { isNavigation, wantsPage } from '../middleware/http/request-kind.js';
