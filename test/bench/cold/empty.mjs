import './job.mjs';

console.log('ok', process.resourceUsage().maxRSS);
