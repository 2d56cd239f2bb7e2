// A link holds the input and the options after its #, so no server sees them.
//
//   #text=PERCENT-ENCODED&module=ID    one text, as it is
//   #files=BASE64URL&module=ID         any files, as deflated JSON: [[name, base64], ...]
/* global bytesOf */
/* exported linkToText, linkToFiles, readLink */
'use strict';

const LINK_LIMIT = 100000;
const PACKED_LIMIT = 32 << 20;

// Brackets and quotes would end a link early on many forums.
const escaped = text => encodeURIComponent(text.toWellFormed?.() ?? text)
                            .replace(/[!'()*~]/g, it => '%' + it.charCodeAt(0).toString(16));

// Unlike decodeURIComponent(), this takes a link that was typed with a stray %.
function unescaped(text)
{
    const decode = run =>
        new TextDecoder().decode(Uint8Array.from(run.slice(1).split('%'), hex => parseInt(hex, 16)));
    return text.replace(/(%[\da-f]{2})+/gi, decode);
}

// Null if it is too long.
function linkTo(fields)
{
    const hash = '#' + Object.entries(fields).map(([name, value]) => `${name}=${escaped(value)}`).join('&');
    return hash.length <= LINK_LIMIT ? hash : null;
}

function base64Of(blob)
{
    return new Promise((resolve, reject) => {
        const reader = new FileReader();
        reader.onload = () => resolve(reader.result.replace(/^data:(.*,)?/, ''));
        reader.onerror = () => reject(reader.error);
        reader.readAsDataURL(blob);
    });
}

const piped = (blob, stream) => new Response(blob.stream().pipeThrough(stream)).blob();

const linkToText = (text, options) => linkTo({text, ...options});

async function linkToFiles(files, options)
{
    if (files.reduce((sum, file) => sum + file.size, 0) > PACKED_LIMIT) {
        return null;
    }
    const list = await Promise.all(files.map(async file => [file.name, await base64Of(file)]));
    const packed = await piped(new Blob([JSON.stringify(list)]), new window.CompressionStream('deflate'));
    const letters = await base64Of(packed);
    return linkTo({files: letters.replace(/\+/g, '-').replace(/\//g, '_').replace(/=/g, ''), ...options});
}

async function unpack(letters)
{
    const packed = new Blob([bytesOf(letters.replace(/-/g, '+').replace(/_/g, '/'))]);
    const list = JSON.parse(await (await piped(packed, new window.DecompressionStream('deflate'))).text());
    return list.map(([name, base64]) => new File([bytesOf(base64)], name));
}

// Null if it is no link of ours. It throws if the link has been cut short.
async function readLink(hash)
{
    if (!/^#(text|files)=/.test(hash)) {
        return null;
    }
    const fields = hash.slice(1).split(/&(?=(?:name|module|supply|start|address|bus|pin|allow)=)/);
    const pairs = fields.map(field => /^(\w+)=(.*)$/s.exec(field).slice(1).map(unescaped));
    const {text, files, name, ...options} = Object.fromEntries(pairs);
    return {text, name, options, files: files === undefined ? null : await unpack(files)};
}
