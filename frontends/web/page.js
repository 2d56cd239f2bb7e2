// The page's controls.
'use strict';

const $ = id => document.getElementById(id);
const examples = JSON.parse($('example-files').textContent);
const EDITABLE = 256 << 10, PASTED = 'pasted text';

let files = null;      // the input, and whatever was dropped with it
let otherInputs = [];  // that were dropped with it, and are not read
let stopSerial = null, onResult = null;

// ---- Answers ----

function showResult({error, report, took, module})
{
    if (!files) {
        return;
    }
    document.body.dataset.state = error ? 'refused' : report.passed ? 'passed' : 'failed';
    document.body.dataset.took = took;
    $('module').value = module;
    $('progress').hidden = true;
    if (!error) {
        document.body.dataset.hasPicture = 'yes';
    }
    showVerdict(error, report);
    showOtherInputs();
    $('findings')
        .replaceChildren(
            ...(report?.findings ?? []).map((it, index) => findingItem(it, () => goTo(it, index))));
    $('notes').replaceChildren(...(report?.notes ?? []).map(note => element('li', '', ...withActions(note))));
    $('unchecked').replaceChildren(...report ? uncheckedItems(report) : []);
    $('unchecked').parentElement.hidden = !report?.unchecked.length;
    document.querySelectorAll('.needs-result').forEach(button => button.disabled = !report);
    onResult?.();
}

function showVerdict(error, report)
{
    const isInEditor = $('text').value && $('text').dataset.name === files[0].name;
    $('verdict').replaceChildren(
        ...error ? refusalParts(error, files[0].name, isInEditor && goToLine) : [verdictOf(report)]);
}

function showOtherInputs()
{
    const inputs = [files[0], ...otherInputs];
    const buttons = otherInputs.map(file => Object.assign(element('button', '', file.name), {
        onclick: () => openFiles([file, ...inputs.filter(it => it !== file)])
    }));
    $('others').replaceChildren(
        ...buttons.length ? ['One input is read at a time. Also dropped: ', ...buttons] : []);
}

function download(name, blob)
{
    const link =
        Object.assign(document.createElement('a'), {href: URL.createObjectURL(blob), download: name});
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

const engine = new Engine({
    modules: ids => $('module').length > 1 || finishStarting(ids),
    result: showResult,
    file: ({name, blob}) => download(name, blob),
    frame({bitmap, words}) {
        Object.assign($('screen'), {width: bitmap.width, height: bitmap.height});
        $('screen').getContext('2d').drawImage(bitmap, 0, 0);
        bitmap.close();
        if ($('moment').textContent !== words) {
            $('moment').textContent = words;
        }
    },
    progress({verb, done}) {
        if (document.body.dataset.state === 'reading') {
            Object.assign($('progress'), {hidden: false, value: done});
            $('progress').setAttribute('aria-label', verb);
        }
    },
    async trace({purpose, blob}) {
        if (blob) {
            purpose === 'link' ? copyLinkToTrace(blob) :
                                 download(files[0].name.replace(/(\.\w+)?$/, '.decoded.trace'), blob);
        }
    },
    crash: cause => showResult({
        error: `oledsim stopped (${
            cause}). The input may need more memory than this browser allows: try the command line.`,
        module: $('module').value,
    }),
});

// ---- Inputs ----

function read(newFiles, again)
{
    files = newFiles;
    if (!again) {
        document.body.dataset.state = 'reading';
        delete document.body.dataset.hasPicture;
        $('verdict').textContent = `Reading ${files[0].name}`;
    }
    engine.open({
        files,
        again,
        isGrowing: Boolean(stopSerial),
        module: $('module').value,
        options: optionsForEngine()
    });
}

function setText(text, name, placeholder = 'Paste an initialisation in C, a hex log or a trace.')
{
    Object.assign($('text'), {value: text, placeholder, scrollTop: 0});
    $('text').dataset.name = name;
    numberLines();
    keepDraft({});
}

function keepDraft(more)
{
    drafts.change({text: $('text').value, name: $('text').dataset.name, options: chosenOptions(), ...more});
    $('restore').hidden = !drafts.earlier();
}

function showDraft(draft)
{
    otherInputs = [];
    chooseOptions(draft.options);
    setText(draft.text, draft.name);
    readText(draft.name, false);
}

function numberLines()
{
    $('lines').textContent = $('text').value.split('\n').map((line, index) => index + 1).join('\n');
    $('lines').scrollTop = $('text').scrollTop;
}

function readText(name, again)
{
    stopSerial?.();
    if ($('text').value.trim()) {
        read([new File([$('text').value], name), ...again ? files.slice(1) : []], again);
    } else {
        files = null;
        document.body.dataset.state = 'empty';
        document.querySelectorAll('.needs-result').forEach(button => button.disabled = true);
    }
}

// A short text can be edited.
async function showFiles(list)
{
    const {used, others} = sortFiles(list);
    const [input] = used;
    stopSerial?.();
    otherInputs = others;
    setText('', PASTED, `${input.name} is open. Type or paste here to start afresh.`);
    const reading = input.size <= EDITABLE ? input.text().catch(() => '') : '';
    files = used;
    document.body.dataset.state = 'reading';
    const text = await reading;
    if (files === used) {
        if (text && !/[\0\uFFFD]/.test(text)) {
            setText(text, input.name);
        }
        read(used, false);
    }
}

async function openFiles(list, options = chosenOptions())
{
    if (list.length === 0) {
        return say('That folder has no files of its own. A project needs the command line.');
    }
    drafts.moveOn();
    chooseOptions(options);
    await showFiles([...list]);
}

function goToLine(line)
{
    const lines = $('text').value.split('\n');
    if (line <= lines.length && $('text').value) {
        const start = lines.slice(0, line - 1).reduce((sum, it) => sum + it.length + 1, 0);
        $('text').focus({preventScroll: true});
        $('text').setSelectionRange(start, start + lines[line - 1].length);
        $('text').scrollTop = (line - 3) * parseFloat(getComputedStyle($('text')).lineHeight);
        $('editor').scrollIntoView({block: 'nearest'});
    }
}

function goTo(finding, index)
{
    engine.act({act: ['show_finding', index]});
    finding.line ? goToLine(finding.line) : $('stage').scrollIntoView({block: 'nearest'});
}

$('text').oninput = () => {
    // What replaces the whole text has nothing to do with the file that was open.
    const afresh = $('text').dataset.allSelected;
    const name = $('text').dataset.name = afresh || !$('text').value ? PASTED : $('text').dataset.name;
    numberLines();
    keepDraft({isTyped: true});
    readText(name, files?.[0].name === name);
};
$('text').onbeforeinput = () => {
    const {selectionStart, selectionEnd, value, dataset} = $('text');
    dataset.allSelected = selectionEnd - selectionStart === value.length ? 'yes' : '';
};
$('text').onscroll = () => $('lines').scrollTop = $('text').scrollTop;
for (const name of OPTION_NAMES) {
    $(name).onchange = () => {
        keepDraft(location.hash && $('text').value ? {isTyped: true} : {});
        files && read(files, true);
    };
}
$('restore').onclick = () => {
    const draft = drafts.earlier();
    const {earlier} = draft;
    const wasTyped = drafts.current().isTyped;
    drafts.moveOn();
    drafts.change(wasTyped ? {isTyped: true} : {isTyped: true, earlier});
    showDraft(draft);
};
$('open').onclick = $('choose').onclick = () => $('file').click();
$('file').onchange = () =>
    $('file').files.length && openFiles($('file').files).then(() => $('file').value = '');

addEventListener('dragover', event => event.dataTransfer.types.includes('Files') && event.preventDefault());
addEventListener('drop', event => {
    if (event.dataTransfer.files.length) {
        event.preventDefault();
        droppedFiles(event.dataTransfer)
            .then(
                openFiles,
                () => say('This browser cannot open that folder. Select the files in it, and drop those.'));
    }
});

for (const {label, name, base64} of examples) {
    const button = $('examples').appendChild(element('button', '', label));
    button.onclick = () => openFiles([new File([bytesOf(base64)], name)], {});
}

// ---- Links ----

function say(text)
{
    $('news').textContent = text;
    setTimeout(() => $('news').textContent === text && ($('news').textContent = ''), 8000);
}

async function copyLink(hash, remark = '')
{
    history.replaceState(history.state, '', hash);
    try {
        await navigator.clipboard.writeText(location.href);
        say(`Link copied. ${remark}${
            location.protocol === 'file:' ? 'It leads to this file, so it works only on this computer.' :
                                            ''}`);
    } catch (refused) {
        say(`The link is in the address bar. ${remark}`);
    }
}

async function copyLinkToInput()
{
    const name = $('text').dataset.name;
    const isOneText = $('text').value && files.length === 1;
    const hash =
        isOneText && linkToText($('text').value, {...name === PASTED ? {} : {name}, ...chosenOptions()}) ||
        await linkToFiles(files, chosenOptions());
    hash ? copyLink(hash) : engine.act({trace: 'link'});
}

async function copyLinkToTrace(blob)
{
    const {pin, ...options} = chosenOptions();
    const hash = await linkToFiles([new File([blob], 'decoded.trace')], options);
    hash ?
        copyLink(
            hash,
            'The file is too large for one, so it holds the decoded traffic, without the timing of the pins. ') :
        say('This input is too long for a link. Save the trace, and share that.');
}

// An entry of the history that has been seen before comes back as it was left.
async function followAddress()
{
    const draft = drafts.current();
    const link = draft?.text ?
        null :
        await readLink(location.hash).catch(() => say('This link is damaged. Has it been cut short?'));
    if (link?.files) {
        chooseOptions(link.options);
        await showFiles(link.files);
    } else {
        showDraft(
            link ? {...link, name: link.name ?? PASTED} :
                   draft ?? {text: $('text').value, name: PASTED, options: {}});
    }
}

$('link').onclick = copyLinkToInput;
$('save-trace').onclick = () => engine.act({trace: 'file'});
$('save-glass').onclick = () => engine.act({act: ['save_picture', 0]});
$('save-exact').onclick = () => engine.act({act: ['save_picture', 1]});

// ---- The serial port ----

// Until the recorder has spoken, the log would be taken for some other format.
async function offerLog(blob)
{
    const log = new File([blob], 'serial.log');
    if (stopSerial && (files?.[0].name === log.name || (await log.text()).includes('@oled '))) {
        const done = new Promise(resolve => onResult = resolve);
        read([log], files?.[0].name === log.name);
        await done;
    }
}

function serialEnded(why)
{
    stopSerial = null;
    $('connect').textContent = 'Connect a board';
    say(why);
}

$('serial').hidden = !navigator.serial;
$('connect').onclick = async () => {
    if (stopSerial) {
        return stopSerial();
    }
    try {
        const stop = await followSerial(Number($('baud').value), offerLog, serialEnded);
        drafts.moveOn();
        setText('', PASTED, 'Following the serial port.');
        readText(PASTED, false);
        stopSerial = () => {
            stopSerial = null;
            stop();
        };
        $('connect').textContent = 'Disconnect';
        say('Listening for the recorder. Reset the board, so that its start-up is seen.');
    } catch (error) {
        say(error.name === 'NotFoundError' ? '' : `The port cannot be opened: ${error.message}`);
    }
};

// ---- The debugger ----

function point(event)
{
    const box = $('screen').getBoundingClientRect();
    const scale = $('screen').width / box.width;
    engine.act({act: ['point', (event.clientX - box.left) * scale, (event.clientY - box.top) * scale]});
}

$('screen').onpointermove = point;
$('screen').onpointerdown = event => {
    $('screen').setPointerCapture(event.pointerId);
    point(event);
    engine.act({act: ['press', Number(event.button === 0)]});
};
$('screen').onpointerup = $('screen').onpointercancel = () => engine.act({act: ['release']});
$('screen').oncontextmenu = event => event.preventDefault();

// The wheel scrolls the page until the debugger has been clicked.
$('screen').addEventListener('wheel', event => {
    if (document.activeElement === $('screen')) {
        event.preventDefault();
        engine.act({act: ['wheel', -Math.sign(event.deltaY)]});
    }
}, {passive: false});

// Tab and the browser's shortcuts keep their meanings.
$('screen').onkeydown = event => {
    if (!event.ctrlKey && !event.metaKey && !event.altKey && !/^(Tab|F[2-9]|F1\d)$/.test(event.key)) {
        event.preventDefault();
        engine.act({key: event.key});
    }
};

// A canvas is sharp only if it has a pixel for each of the screen's.
function measure()
{
    const box = $('stage').getBoundingClientRect(), scale = devicePixelRatio;
    const width = Math.max(Math.floor(box.width * scale), 1),
          height = Math.max(Math.floor(box.height * scale), 1);
    Object.assign($('screen').style, {width: `${width / scale}px`, height: `${height / scale}px`});
    engine.resize({width, height, scale});
}

function followDensity()
{
    measure();
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener('change', followDensity, {
        once: true
    });
}

async function finishStarting(modules)
{
    $('module').append(...modules.map(id => new Option(id)));
    addEventListener('popstate', followAddress);
    await followAddress();
    document.body.dataset.ready = 'yes';
}

$('text').dataset.name = PASTED;
if (!location.hash && !drafts.current()?.text) {
    const {name, base64} = examples.find(it => it.name.endsWith('.sr'));
    engine.send({warmUp: new File([bytesOf(base64)], name)});
}
followDensity();
new ResizeObserver(measure).observe($('stage'));
