// Microsoft's own blob, queue and timer listeners, with every invocation handed to worker.mjs.
// That script sets each %name% below from the triggers that the app registers.
using System.Net;
using System.Net.Http.Json;
using Azure.Storage.Blobs.Models;
using Microsoft.Azure.WebJobs;
using Microsoft.Azure.WebJobs.Host.Config;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

var webhook = new Host.Webhook();
using var host = new HostBuilder()
    .ConfigureAppConfiguration(settings => settings.AddEnvironmentVariables())
    .ConfigureWebJobs(jobs => jobs.AddAzureStorageCoreServices().AddAzureStorageBlobs().AddAzureStorageQueues().AddTimers())
#pragma warning disable CS0618 // The Functions host itself provides this interface, which is marked as not for others.
    .ConfigureServices(services => services.AddSingleton<IWebHookProvider>(webhook))
    .Build();
await host.StartAsync();
var serving = webhook.ServeAsync();
Console.WriteLine("ready");
// Ends when its parent does.
await await Task.WhenAny(serving, Task.Run(Console.In.ReadToEnd));

// The listeners know a function by its full name, which on Azure is Host.Functions.NAME.
namespace Host
{
    public static class Functions
    {
        static readonly HttpClient Worker = new() { BaseAddress = new(Environment.GetEnvironmentVariable("WORKER_URL")!) };

        public static Task analyzeImage(
            [BlobTrigger("%analyzeImage%", Source = BlobTriggerSource.EventGrid)] byte[] bytes,
            string blobTrigger, BlobProperties properties, IDictionary<string, string> metadata) =>
            Invoke(nameof(analyzeImage), new { bytes, blobTrigger, properties = new { properties.LastModified }, metadata });

        public static Task sendAlert([QueueTrigger("%sendAlert%")] string text) => Invoke(nameof(sendAlert), new { text });

        public static Task reportFailedUpload([QueueTrigger("%reportFailedUpload%")] string text) =>
            Invoke(nameof(reportFailedUpload), new { text });

        public static Task reportFailedDelivery([QueueTrigger("%reportFailedDelivery%")] string text) =>
            Invoke(nameof(reportFailedDelivery), new { text });

        // It also runs at the start, so that a test need not wait for the schedule.
        public static Task checkCameras([TimerTrigger("%checkCameras%", RunOnStartup = true)] TimerInfo timer) =>
            Invoke(nameof(checkCameras), new { timer = new { timer.IsPastDue } });

        static async Task Invoke(string name, object trigger) =>
            (await Worker.PostAsJsonAsync(name, trigger)).EnsureSuccessStatusCode();
    }

    /// <summary>Passes Event Grid's requests to the blob extension, as the Functions host does.</summary>
    class Webhook : IWebHookProvider
    {
        readonly string origin = Environment.GetEnvironmentVariable("WEBHOOK_ORIGIN")!;
        IAsyncConverter<HttpRequestMessage, HttpResponseMessage>? blobs;

        public Uri GetUrl(IExtensionConfigProvider extension)
        {
            blobs = (IAsyncConverter<HttpRequestMessage, HttpResponseMessage>)extension;
            return new Uri($"{origin}/runtime/webhooks/blobs");
        }

        public async Task ServeAsync()
        {
            using var server = new HttpListener { Prefixes = { $"{origin}/" } };
            server.Start();
            while (await server.GetContextAsync() is var exchange)
            {
                using var request = new HttpRequestMessage(HttpMethod.Post, exchange.Request.Url);
                request.Content = new StreamContent(exchange.Request.InputStream);
                request.Headers.Add("aeg-event-type", exchange.Request.Headers["aeg-event-type"]);
                exchange.Response.StatusCode = (int)(await blobs!.ConvertAsync(request, default)).StatusCode;
                exchange.Response.Close();
            }
        }
    }
}
