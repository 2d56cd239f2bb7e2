// The controls that stand for the command line's options, and the buttons that a hint gets for them.
/* global element */
/* exported chosenOptions, chooseOptions, optionsForEngine, withActions */
'use strict';

const OPTION_NAMES = ['module', 'supply', 'start', 'address', 'bus', 'pin', 'allow'];
const control = name => document.getElementById(name);
const isUsual = name => ['', 'auto'].includes(control(name).value.trim());

// Only those that differ from the usual.
function chosenOptions()
{
    return Object.fromEntries(
        OPTION_NAMES.filter(name => !isUsual(name)).map(name => [name, control(name).value]));
}

function chooseOptions(options)
{
    for (const name of OPTION_NAMES) {
        const it = control(name);
        it.value = options[name] ?? '';
        if (it.selectedIndex < 0) {
            it.selectedIndex = 0;
        }
    }
    showOptions(OPTION_NAMES.some(name => name !== 'module' && !isUsual(name)));
}

function showOptions(shown)
{
    control('options').hidden = !shown;
    control('more').setAttribute('aria-expanded', shown);
}

// A channel's name may have spaces, so the next begins only at the next role.
const splitPins = text => text.split(/[\s,]+(?=\w+=)/).map(it => it.trim()).filter(Boolean);

// Pairs of a name and a value, as the command line would get them.
function optionsForEngine()
{
    const {pin = '', allow = '', ...rest} = chosenOptions();
    return [
        ...Object.entries(rest).filter(([name]) => name !== 'module'),
        ...splitPins(pin).map(it => ['pin', it]),
        ...allow.split(/[\s,]+/).filter(Boolean).map(it => ['allow', it]),
    ];
}

// A hint such as `--pin cs=` or `--pin scl=A` leaves the channel to the user.
function followHint(name, value)
{
    const it = control(name);
    const isWhole = value !== '' && !/=[A-DN]?$/.test(value);
    if (name === 'pin') {
        const given =
            splitPins(value.replace(/--pin /g, '')).map(pin => isWhole ? pin : pin.replace(/=.*/, '='));
        const roles = given.map(pin => pin.split('=')[0]);
        it.value =
            [...splitPins(it.value).filter(pin => !roles.includes(pin.split('=')[0])), ...given].join(' ');
    } else if (value) {
        it.value = name === 'allow' ? `${it.value} ${value}`.trim() : value;
    }
    if (name !== 'module') {
        showOptions(true);
    }
    it.focus();
    if (isWhole) {
        it.dispatchEvent(new Event('change'));
    }
}

function actionButton(label, title, act)
{
    return Object.assign(element('button', 'action', label), {title, onclick: act});
}

const commandLineButton = label =>
    actionButton(label, 'How to get the command line', () => control('command-line').showModal());

function codeOrButton(code)
{
    const [, dashes, name, value = ''] =
        /^(--)?(module|supply|start|address|bus|pin|allow)(?: (.*))?$/.exec(code) ?? [];
    const choices = name && control(name).options;
    const canBeSet = name && (value ? !choices || [...choices].some(it => it.value === value) : dashes);
    if (canBeSet) {
        return actionButton(code, 'Set this here', () => followHint(name, value));
    }
    return /^(oledsim |--)|\| oledsim /.test(code) ? commandLineButton(code) : element('code', '', code);
}

function wordsOrButton(words, index)
{
    if (index % 2 === 0) {
        return words;
    }
    return words.startsWith('--') ? codeOrButton(words) : commandLineButton(words);
}

// Messages put commands between backticks. Whatever names an option or the command line becomes a button.
function withActions(text)
{
    return text.split('`').flatMap(
        (part, index) =>
            index % 2 ? codeOrButton(part) : part.split(/(\B--[a-z]+|the command line)/).map(wordsOrButton));
}

control('more').onclick = () => showOptions(control('options').hidden);
control('get-command-line').onclick = () => control('command-line').showModal();
