// Runs the C off the page's own thread, so that a long input cannot freeze the tab. It takes the page's
// requests one at a time, and answers with frames, results and files.
'use strict';

const PLAYING = 1, SAVES_WINDOW = 2;  // as in browser.h
const FILE_LIMIT = 2 ** 30;

class Surface
{
    constructor()
    {
        this.canvas = new OffscreenCanvas(1, 1);
        this.scratch = new OffscreenCanvas(1, 1);
        this.context = this.canvas.getContext('2d', {alpha: false, willReadFrequently: true});
    }

    ink(rgba)
    {
        if (rgba !== this.rgba) {
            this.rgba = rgba;
            this.context.fillStyle = '#' + (rgba >>> 0).toString(16).padStart(8, '0');
        }
    }

    font(pixels, line)
    {
        this.context.font = `${pixels}px ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace`;
        this.context.textBaseline = 'middle';
        this.context.imageSmoothingEnabled = false;
        this.middle = Math.ceil(line / 2);
        this.rgba = undefined;
        this.context.save();
        return Math.max(Math.round(this.context.measureText('0').width), 1);
    }

    clip(x, y, width, height)
    {
        this.context.restore();
        this.context.save();
        this.rgba = undefined;
        if (width >= 0) {
            this.context.beginPath();
            this.context.rect(x, y, width, height);
            this.context.clip();
        }
    }

    fill(x, y, width, height, rgba)
    {
        this.ink(rgba);
        this.context.fillRect(x, y, width, height);
    }

    letter(x, y, rgba, code)
    {
        this.ink(rgba);
        this.context.fillText(String.fromCodePoint(Math.min(code, 0x10FFFF)), x, y + this.middle);
    }

    image(pixels, x, y, scale)
    {
        this.context.drawImage(
            paint(this.scratch, pixels), x, y, pixels.width * scale, pixels.height * scale);
    }
}

function paint(canvas, pixels)
{
    canvas.width = pixels.width;
    canvas.height = pixels.height;
    canvas.getContext('2d', {willReadFrequently: true}).putImageData(pixels, 0, 0);
    return canvas;
}

async function pixelsOf(file)
{
    const bitmap = await createImageBitmap(file, {colorSpaceConversion: 'none'});
    const context = new OffscreenCanvas(bitmap.width, bitmap.height).getContext('2d');
    context.drawImage(bitmap, 0, 0);
    return context.getImageData(0, 0, bitmap.width, bitmap.height);
}

let told = 0;

function tellProgress(verb, done)
{
    if (performance.now() - told > 100) {
        told = performance.now();
        postMessage({progress: {verb, done}});
    }
}

const host = {
    surface: new Surface(),
    pictures: new Map(),
    members: null,
    progress: done => tellProgress('Reading', done),
    savePng: async (pixels, name) =>
        postMessage({file: {name, blob: await paint(new OffscreenCanvas(1, 1), pixels).convertToBlob()}}),
};

let core, path, unstored, timer, drawnAt;

const call = (name, ...values) =>
    core.ccall(`web_${name}`, 'number', values.map(value => typeof value), values);
const ask = (name, ...values) => core.UTF8ToString(call(name, ...values));

// Gives the bytes of a file that the C has written, or null.
function written(name)
{
    const bytes = call(name, '/tmp/result') ? core.FS.readFile('/tmp/result') : null;
    core.FS.writeFile('/tmp/result', '');
    return bytes;
}

function draw()
{
    const now = performance.now();
    const state = call('draw', drawnAt ? (now - drawnAt) / 1000 : 0);
    const {canvas, context} = host.surface;
    if (state & SAVES_WINDOW) {
        host.savePng(context.getImageData(0, 0, canvas.width, canvas.height), 'oledsim-window.png');
    }
    const bitmap = canvas.transferToImageBitmap();
    postMessage({frame: {bitmap, words: state & PLAYING ? 'Playing.' : ask('describe')}}, [bitmap]);
    drawnAt = state & PLAYING ? now : 0;
    timer = state & PLAYING ? setTimeout(draw, 16) : 0;
}

function tellResult(error = ask('error'), took = 0)
{
    const report = error ? null : JSON.parse(new TextDecoder().decode(written('write_report')));
    postMessage({result: {error, report, took, module: ask('chosen_module')}});
}

// The first file is the input. The others lie beside it: profiles, golden pictures, or more channels.
async function store(files)
{
    core.FS.readdir('.').filter(name => !/^\.\.?$/.test(name)).forEach(name => core.FS.unlink(name));
    host.pictures.clear();
    host.members = null;
    for (const [index, file] of files.entries()) {
        if (file.size > FILE_LIMIT) {
            throw new RangeError('it is past the limit of 1 GiB; use the command line, which has none');
        }
        const bytes = new Uint8Array(await file.arrayBuffer());
        core.FS.writeFile(file.name, bytes, {canOwn: true});
        if (index === 0) {
            host.members = await unzip(bytes, done => tellProgress('Unpacking', done));
        } else if (/\.png$/i.test(file.name)) {
            await pixelsOf(file).then(pixels => host.pictures.set(file.name, pixels), () => {});
        }
    }
}

const requests = {
    async start(wasmBinary) {
        core = await createCore({wasmBinary, host});
        core.FS.mkdir('/input');
        core.FS.chdir('/input');
        call('start');
        const modules = [];
        while (call('module_id', modules.length)) {
            modules.push(ask('module_id', modules.length));
        }
        postMessage({modules});
    },
    // A browser compiles code when it first runs, so reading a small capture now speeds up the user's first.
    async warmUp(file) {
        await store([file]);
        call('open', file.name, 0, 0);
        call('start');
    },
    resize({width, height, scale}) {
        Object.assign(host.surface.canvas, {width, height});
        call('resize', width, height, scale);
    },
    // With no files, the same input is read again.
    async open({files, module, options, again, isGrowing}) {
        const began = performance.now();
        path = files ? files[0].name.replace(/^-$/, './-') : path;
        if (files) {
            unstored = await store(files).then(() => '', error => `${path}: ${error.message}`);
        }
        call('choose_module', module);
        call('clear_options');
        const error = unstored || options.map(option => ask('set_option', ...option)).find(Boolean);
        if (error) {
            return tellResult(error);
        }
        call('open', path, Number(again), Number(isGrowing));
        tellResult(undefined, performance.now() - began);
    },
    key(name) {
        if (call('key', name)) {
            tellResult();
        }
    },
    act: ([name, ...values]) => call(name, ...values),
    trace(purpose) {
        const bytes = written('write_trace');
        postMessage({trace: {purpose, blob: bytes && new Blob([bytes], {type: 'text/plain'})}});
    },
};

let queue = Promise.resolve();

onmessage = ({data}) => {
    const [[name, value]] = Object.entries(data);
    queue = queue.then(() => requests[name](value))
                .then(() => {
                    timer ||= path && setTimeout(draw);
                })
                .catch(error => postMessage({crash: String(error)}));
};
